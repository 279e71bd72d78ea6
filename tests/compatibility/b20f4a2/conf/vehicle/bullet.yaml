# Crazyflie 2.x rigid bodies in PyBullet, under one controller for the whole team.
_target_: sim.vehicles.bullet.BulletFleet
max_speed: 8.0  # that the controller asks for [m/s]
max_tilt: 0.6  # likewise, from the vertical [rad]
