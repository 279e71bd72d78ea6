# The largest gain first, with no thought of an attack.
_target_: planning.planners.Greedy
