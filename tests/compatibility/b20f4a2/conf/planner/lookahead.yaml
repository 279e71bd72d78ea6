# Plans several legs against a fresh worst-case attack in each, and flies the first.
_target_: planning.planners.Lookahead
legs: 2  # [rounds]
discount: 0.8  # weight of each round against the one before [0 to 1]
time_limit: null  # for each round [s]; with one, a seed no longer repeats exactly
