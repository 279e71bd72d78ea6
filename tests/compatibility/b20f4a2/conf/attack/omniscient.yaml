# The worst case against where the targets will truly be. This attacker sees ground truth.
_target_: sim.failures.omniscient.Omniscient
budget: ${alpha}  # cameras switched off each round
