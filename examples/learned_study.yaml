# After python examples/learn_policy.py:
# python -m sim.study --config-dir examples/configs study=examples/learned_study.yaml
title: A learned policy beside the planners
seeds: 10
overrides: [+attack=worst_case, vehicle=kinematic, sensing=geometric]
planners: [random, learned, greedy, refined]
videos: 0
