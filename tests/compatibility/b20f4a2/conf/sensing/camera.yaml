# The tracker gets what the detector finds in the working cameras' images.
_target_: sim.mission.sensing.CameraSensing
