# @package _global_
# The patrol outdoors, at four times the size, for 2 kg drones on GPS. It rests on these margins:
#   g = 1.5 m, by which GPS may misplace a drone sideways, and h = 1 m in height
#   e = 2 m, by which a drone may stray from its leg, in its own estimate
#   s = 1 m, the span of an airframe, with room to spare
team:
  altitude: 10.0  # [m]
  altitude_step: 3.0  # 2 h + s [m]
  separation: 8.0  # 2 (g + e) + s [m]
arena:
  size: 40.0  # [m]
  no_fly_margin: 4.0  # g + e + s / 2 [m]
leg:
  length: 12.0  # [m]
  duration: 8.0  # for at most 2.8 m/s and 1.1 m/s^2, half of what ArduCopter allows itself [s]
camera:
  footprint: 12.0  # [m]
  margin: 1.2  # [m]
  rate: 2.0  # [Hz]
scene:
  target_radius: 1.12  # a small car [m]
  target_height: 0.48  # [m]
prior:
  sigma: 0.4  # [m]
targets:
  min_speed: 0.11  # as far in a round, in footprints, as in the default patrol [m/s]
  max_speed: 0.34  # [m/s]
  turn_noise: 0.15  # [rad/sqrt(s)]
tracker:
  speed: 0.24  # [m/s]
  memory: 10.0  # [s]
vehicle:
  airframe: x500

# For sim.validate. They judge reported positions, so GPS's own error must be left over.
limits:
  flight_error: 2.0  # e [m]
  separation: 4.0  # 2 g + s [m]
  fence: 2.0  # e [m]
