# Each robot draws one of its trajectories.
_target_: planning.planners.Random
