# One constant-velocity Kalman filter for each labelled target. Empty looks count as evidence.
_target_: perception.trackers.kalman.KalmanTracker
speed: 0.16  # root mean square speed expected of a target [m/s]
memory: 4.0  # time over which a target forgets its velocity [s]
margin: ${scene.target_radius}  # that a target's centre keeps from a closed arena's walls [m]
detection_probability: 0.9  # of a target in plain view, in one look [0 to 1]
hidden_share: 0.02  # of the time that a target is hidden, as by smoke or a lower drone [0 to 1]
hidden_time: 3.0  # for which it then stays hidden [s]
samples: 128  # that carry a target's belief between detections [count]
