_target_: examples.own_objective.GuardTheGate
gate: [5.0, 0.0]  # [m]
reach: 3.0  # [m]
