# python -m sim.validate. It takes the run's overrides too. See docs/validation.md.
defaults:
  - config
  - override vehicle: mavlink
  - _self_

rounds: 20

video:
  enabled: false  # true records the flight over the link, which costs it time

# The simulated vehicles, which are started unless vehicle.endpoints names others.
autopilot:
  kind: px4  # or ardupilot, or a list with one a drone
  timeout: null  # without a set-point, after which a drone holds [s]; null is 1 (px4) or 0.5
  firmware: null  # your own build of that autopilot, or a list with one a drone; null simulates it
  gcs_port: null  # on 127.0.0.1, to which every drone also sends, for a second ground station
  stock: false  # true leaves the safety parameters as the firmware ships them
  drift: 0.0  # of a simulated autopilot on GPS, on each level axis; 0.35 is like PX4 [m]
  start_delay: 0.0  # before a simulated autopilot has a position [s]
  clock_speed: 1.0  # of a simulated autopilot, from 0.3 [x real time]

limits:
  planning_deadline: 1.0  # longest time from the beliefs to a plan [s]
  setpoint_gap: 0.5  # longest pause in one drone's set-points; PX4 asks for 2 Hz [s]
  telemetry_gap: 1.0  # longest pause in one drone's positions [s]
  flight_error: 0.5  # largest distance from the leg [m]
  separation: 0.5  # least distance between two drones [m]
  fence: 0.5  # farthest outside the arena or its altitudes [m]
  tracked: 0.75  # least mean of `tracked`, as a share of the lockstep run's
