_target_: examples.learn_policy.LearnedPlanner
file: outputs/policy.txt  # as examples/learn_policy.py saves it
