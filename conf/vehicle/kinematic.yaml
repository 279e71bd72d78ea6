# No physics: drones follow their legs exactly, whatever the wind. For training and large studies.
_target_: sim.vehicles.kinematic.KinematicFleet
