# A fixed sweep of the arena, which ignores the beliefs.
_target_: planning.planners.Pattern
