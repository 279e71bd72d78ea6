# @package _global_
# Recorded vehicles at their true scale. Give targets.file=PATH.
# Each `auto` is fitted to the recording, and the run says to what. A number overrules it.
defaults:
  - override /targets: replay

rounds: null  # until the recording ends
arena:
  size: auto
team:
  altitude: auto
  altitude_step: 2.0  # [m]
leg:
  length: auto
  duration: auto
camera:
  footprint: auto
  margin: auto
  resolution: auto
  rate: 2.0  # [Hz]
scene:
  target_radius: auto
  target_height: 1.5  # of a car's roof [m]
prior:
  sigma: 1.0  # [m]
tracker:
  speed: auto
  memory: 20.0  # vehicles keep to their roads [s]
vehicle:
  airframe: x500
