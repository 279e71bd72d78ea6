# The paper's set-up: the tracker gets a noisy position of every target, from ground truth.
# The cameras still decide what counts as tracked.
_target_: sim.mission.sensing.BroadcastSensing
sigma: 0.1  # on each axis [m]
every_frame: false  # false measures once, as each round ends
