# The proven optimum, by constraint generation. For up to about twenty robots.
_target_: planning.planners.Optimal
time_limit: 60.0  # for each round, after which it flies its best plan unproven [s]; null waits
