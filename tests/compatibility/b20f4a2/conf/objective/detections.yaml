# The expected number of targets that a working camera detects in the round.
_target_: sim.mission.problems.Detections
