# @package _global_
# Unmarked, identical targets, found by their colour and round outline. Needs tracker=phd.
scene:
  look: lookalike
detector:
  _target_: perception.blobs.BlobDetector
  colour: [205, 105, 55]  # of the targets [RGB, 0 to 255]
  radius: ${scene.target_radius}  # [m]
  height: ${scene.target_height}  # [m]
  colour_tolerance: 0.04  # angle between a pixel's RGB vector and that colour [rad]
  min_outline: 0.55  # share of a blob's free outline that must lie on the target's circle [0 to 1]
  position_sigma: 0.02  # error of a centre on each axis, beyond half a pixel [target radii]
