# Kalman tracks with gating and optimal assignment, which give look-alike targets lasting ids.
_target_: perception.trackers.assigned.AssignedTracker
speed: 0.16  # root mean square speed expected of a target [m/s]
memory: 4.0  # time over which a target forgets its velocity [s]
margin: ${scene.target_radius}  # that a target's centre keeps from a closed arena's walls [m]
confirm_time: 0.15  # for which a new track must be seen before it gets an id [s]
coast_time: 0.3  # for which a track is still reported while missed on searched ground [s]
delete_time: 3.0  # of such misses, after which it is deleted [s]
vaguest: 2.5  # standard deviation at which an unseen track is deleted [m]
newcomer_density: 0.001  # a detection less likely than this under every track starts one [1/m^2]
undiscovered: 5.0  # targets that the forecast spreads over ground never searched [targets]
samples: 32  # forecast paths for each track [count]
