# Mutual information between the targets and the round's measurements [nats].
_target_: sim.mission.information.Information
noise: 0.05  # labelled targets: error of one measurement on each axis [m]
cell: 0.5  # tracker=phd: side of the cells that are occupied or not [m]
detection_probability: 0.8  # tracker=phd: of one look at an occupied cell [0 to 1]
