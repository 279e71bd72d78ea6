# gym-pybullet-drones' CtrlAviary, with one DSLPIDControl a drone. docs/flight.md installs it.
_target_: sim.vehicles.aviary.AviaryFleet
# Its aerodynamics: pyb (none), pyb_drag, pyb_dw (downwash), pyb_gnd (ground effect) or
# pyb_gnd_drag_dw (all three). Wind needs drag.
physics: pyb_drag
