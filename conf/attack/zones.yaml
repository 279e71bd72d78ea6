# Ground over which cameras are jammed or drones lost. Each zone has:
#   centre and radius, or corners   a disc or a polygon [m]
#   probability   that it strikes, once a round, a drone whose leg enters it or starts in it
#   effect        jam turns the camera off until the round ends; crash stops the rotors
_target_: sim.failures.zones.Zones
budget: ${alpha}  # cameras that the worst-case attacker switches off each round, besides
knowledge: known  # to the planner; or learned, from where cameras failed; or ignored
reach: 0.5  # learned: distance over which one failure or safe passage counts [m]
zones:
  - {centre: [0.0, 0.0], radius: 2.0, probability: 0.9, effect: jam}
  - {corners: [[2.0, 2.0], [5.0, 2.0], [5.0, 5.0], [2.0, 5.0]], probability: 0.6, effect: jam}
