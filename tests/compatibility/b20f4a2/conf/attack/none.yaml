# Every camera works.
_target_: planning.attackers.NoAttack
budget: ${alpha}  # unused; lets a sweep set it for every attack alike
