# Switches off, one at a time, the camera whose loss hurts most.
_target_: planning.attackers.GreedyLoss
budget: ${alpha}  # cameras switched off each round
