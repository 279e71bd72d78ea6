# Algorithm 1 within each clique of drones that hear each other.
_target_: planning.planners.Distributed
radio_range: 5.0  # measured on the ground [m]; null is unlimited, which is Algorithm 1
