# @package _global_
# Unmarked, round targets, found from a rough description. Needs a tracker that takes no labels.
scene:
  look: lookalike
detector:
  _target_: perception.blobs.BlobDetector
  colour: [210, 110, 45]  # roughly, of the targets [RGB, 0 to 255]
  radius: 0.3  # roughly [m]
  height: 0.15  # roughly [m]
  colour_tolerance: 0.22  # angle between a pixel's RGB vector and that colour [rad]
  radius_tolerance: 0.4  # share by which a target's radius may differ from that one [0.02 to 0.6]
  min_outline: 0.65  # share of a blob's free outline that must lie on one circle [0 to 1]
  position_sigma: 0.02  # error of a centre on each axis, beyond half a pixel [target radii]
