# Wandering vehicles that travel in loose groups, which now and then split or merge.
defaults:
  - wander
  - _self_

_target_: sim.world.targets.herds.Herds
herds: 3  # give or take one; as many as there are targets spreads them evenly [groups]
regroup_rate: 0.005  # splits and merges, for each herd [1/s]
