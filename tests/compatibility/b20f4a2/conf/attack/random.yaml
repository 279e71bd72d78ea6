# Switches off cameras drawn uniformly.
_target_: planning.attackers.Random
budget: ${alpha}  # cameras switched off each round
