# Ishat-E-Rabban and Tokekar: robots choose greedily in turn, those that can see least first.
_target_: planning.planners.OrderedGreedy
local_search: false  # then switch single trajectories while that helps against greedy_loss
steps: 5000  # most trials of the local search [plans]
time_limit: null  # of the local search, for each round [s]
