# @package _global_
# The default patrol, with its targets in three herds.
defaults:
  - override /targets: herds
