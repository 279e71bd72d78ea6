# Every plan against every attack. Exact, for about ten robots at most.
_target_: planning.planners.BruteForce
