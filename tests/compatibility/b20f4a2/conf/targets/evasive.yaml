# Wandering vehicles that drive away from any footprint near them, at max_speed.
defaults:
  - wander
  - _self_

_target_: sim.world.targets.evasive.Evasive
