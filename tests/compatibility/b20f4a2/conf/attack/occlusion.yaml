# Smoke or tree crowns between the cameras and the ground. The tracker is not told.
_target_: sim.failures.occlusion.Occlusion
kind: smoke  # drifts; or canopy, which stands still
patches: 4
radius: 1.3  # [m]
height: 1.0  # above the ground [m]
speed: 0.15  # of smoke [m/s]
