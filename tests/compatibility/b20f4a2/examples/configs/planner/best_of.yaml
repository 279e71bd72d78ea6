_target_: examples.own_planner.BestOf
draws: 20  # plans tried each round
