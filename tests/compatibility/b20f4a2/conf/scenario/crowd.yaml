# @package _global_
# Recorded pedestrians, who look alike and come and go. Give targets.file=PATH.
defaults:
  - override /detector: blobs
  - override /tracker: phd
  - override /targets: replay

rounds: null  # until the recording ends
arena:
  size: auto
team:
  altitude: 8.0  # [m]
leg:
  length: 4.0  # [m]
camera:
  footprint: 4.0  # [m]
scene:
  target_radius: 0.25  # half a shoulder width, so that people who walk together touch [m]
  target_height: 0.25  # [m]
prior:
  known: false
tracker:
  speed: 0.85  # [m/s]
  memory: 10.0  # [s]
  learn_motion: true
