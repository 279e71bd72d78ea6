# @package _global_
# Sixteen times the default patrol's drones and ground.
alpha: 16
team:
  size: 64
  altitude_step: 0.2  # [m]; the highest drone flies at 15.6 m
targets:
  count: 640
arena:
  size: 40.0  # [m]
