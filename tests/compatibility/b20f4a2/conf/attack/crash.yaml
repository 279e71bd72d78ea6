# The most useful drone's rotors stop. It falls and stays lost.
_target_: sim.failures.crash.Crash
budget: ${alpha}  # drones lost in the whole run
first_round: 2
every: 10  # from one crash to the next [rounds]
at: 0.5  # share of the leg flown when the rotors stop
