# python -m sim.autopilot. It takes the run's overrides, and uses team.size, arena.size,
# vehicle.origins, wind, seed and link.
defaults:
  - config
  - override vehicle: mavlink
  - _self_

alpha: 0  # unused here, and so valid for a team of any size

autopilot:
  kind: px4  # or ardupilot, or a list with one a drone
  port: 14540  # on 127.0.0.1, to which drone 0 sends; drone i adds i. Or a list with one a drone
  timeout: null  # without a set-point, after which a drone holds [s]; null is 1 (px4) or 0.5
  tethered: false  # true stops when standard input ends, so that a parent leaves no orphan

hydra:
  run:
    dir: .  # nothing is written
