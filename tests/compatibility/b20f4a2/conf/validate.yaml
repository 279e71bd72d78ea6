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

limits:
  planning_deadline: 1.0  # longest time from the beliefs to a plan [s]
  setpoint_gap: 0.5  # longest pause in one drone's set-points; PX4 asks for 2 Hz [s]
  telemetry_gap: 1.0  # longest pause in one drone's positions [s]
  flight_error: 0.5  # largest distance from the leg [m]
  separation: 0.5  # least distance between two drones [m]
  fence: 0.5  # farthest outside the arena or its altitudes [m]
  tracked: 0.75  # least mean of `tracked`, as a share of the lockstep run's
