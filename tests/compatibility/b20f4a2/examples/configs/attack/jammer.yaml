_target_: examples.own_attack.Jammer
budget: ${alpha}  # cameras switched off each round, at most
position: [2.0, 2.0]  # [m]
reach: 4.0  # [m]
delay: 0.5  # from the round's start [s]
