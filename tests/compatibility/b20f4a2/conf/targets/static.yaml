# Targets that stand still.
_target_: sim.world.targets.static.Static
count: 30  # 0 to 10000 [targets]
