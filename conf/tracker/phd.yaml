# A probability hypothesis density filter, for targets that look alike and are not counted.
_target_: perception.trackers.phd.PhdTracker
speed: 0.16  # root mean square speed expected of a target [m/s]
memory: 4.0  # time over which a target forgets its velocity [s]
margin: ${scene.target_radius}  # that a target's centre keeps from a closed arena's walls [m]
detection_probability: 0.98  # of a target on searched ground, in one look [0 to 1]
clutter_density: 0.005  # false alarms in one look [1/m^2]
newcomer_density: 0.01  # of targets that the belief does not hold; lets a detection start one [1/m^2]
first_guess: 10.0  # spread over the arena when there is no prior; looks overrule it [targets]
birth_rate: 0.02  # anywhere in an open arena [targets/s]
lifetime: 600.0  # mean time until a target in an open arena vanishes where it is [s]
learn_motion: false  # learn a map of velocities from the targets that are followed
map_cell: 2.0  # side of that map's cells; those of the occupancy map are a quarter of it [m]
kernel: 0.15  # standard deviation at which a Gaussian kernel is split [m]
vaguest: 0.7  # root mean square error beyond which a target is counted but given no position [m]
samples: 64  # kernels, and forecast paths, for each expected target [count]
learn_arrivals: true  # in an open arena, learn which ground targets use, and how many turn up
