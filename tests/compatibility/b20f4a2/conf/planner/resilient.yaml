# The paper's Algorithm 1: alpha robots fly as bait, the rest choose greedily.
_target_: planning.planners.Resilient
