# The paper's greedy attacker: grows the removed set by the largest gain in its own coverage.
_target_: planning.attackers.Greedy
budget: ${alpha}  # cameras switched off each round
