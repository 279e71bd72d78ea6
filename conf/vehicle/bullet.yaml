# Rigid bodies in PyBullet, under one controller for the whole team.
_target_: sim.vehicles.bullet.BulletFleet
max_speed: null  # that the controller asks for [m/s]; null is 8, or 12 for the x500
max_tilt: 0.6  # likewise, from the vertical [rad]
airframe: crazyflie  # 27 g; or x500, of 2 kg
