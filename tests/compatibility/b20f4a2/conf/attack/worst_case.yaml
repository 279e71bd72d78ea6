# Sees the plan, then switches off the cameras whose loss minimises the objective.
_target_: planning.attackers.WorstCase
budget: ${alpha}  # cameras switched off each round
