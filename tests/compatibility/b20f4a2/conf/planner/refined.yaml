# Improves on Algorithm 1 and greedy against the worst case, and bounds the optimum.
_target_: planning.planners.Refined
steps: null  # [sweeps over the robots]; null is 200, or as many as time_limit allows
time_limit: null  # for each round [s]; with one, a seed no longer repeats exactly
