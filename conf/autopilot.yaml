# python -m sim.autopilot. It takes the run's overrides, and uses team.size, arena.size,
# arena.centre, vehicle.origins, vehicle.airframe, wind, seed and link.
defaults:
  - config
  - override vehicle: mavlink
  - _self_

alpha: 0  # unused here, and so valid for a team of any size

autopilot:
  kind: px4  # or ardupilot, or a list with one a drone
  port: 14540  # on 127.0.0.1, to which drone 0 sends; drone i adds i. Or a list with one a drone
  timeout: null  # without a set-point, after which a drone holds [s]; null is 1 (px4) or 0.5
  firmware: null  # your own build of that autopilot, or a list with one a drone; null simulates it
  gcs_port: null  # on 127.0.0.1, to which every drone also sends, for a second ground station
  stock: false  # true leaves the safety parameters as the firmware ships them
  drift: 0.0  # of a simulated autopilot on GPS, on each level axis; 0.35 is like PX4 [m]
  start_delay: 0.0  # before a simulated autopilot has a position [s]
  clock_speed: 1.0  # of a simulated autopilot, from 0.3 [x real time]
  tethered: false  # true stops when standard input ends, so that a parent leaves no orphan

hydra:
  run:
    dir: .  # nothing is written
