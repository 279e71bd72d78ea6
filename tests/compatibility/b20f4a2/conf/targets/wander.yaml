# Ground vehicles that wander, stay in the arena and keep clear of each other.
_target_: sim.world.targets.wander.Wander
count: 30  # at the start, 0 to 10000 [targets]
min_speed: 0.075  # each target draws its own speed from this range [m/s]
max_speed: 0.225  # [m/s]
turn_noise: 0.25  # random drift of the heading [rad/sqrt(s)]
arrival_rate: 0.0  # new targets at the arena's edge [targets/s]
departure_rate: 0.0  # at which each target sets off for the nearest edge, to leave there [1/s]
