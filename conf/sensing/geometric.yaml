# No images: detections are drawn from the true positions inside the working footprints. Drones,
# smoke and canopy still hide targets. The detector only says whether targets have labels.
_target_: sim.mission.sensing.GeometricSensing
sigma: 0.003  # error of a detection on each axis, besides gps.sigma [m]
miss_rate: 0.002  # of a target in plain view, in one look [0 to 1]
clutter: 0.0  # false detections in one look [1/m^2]
