# The paper's: a single integrator, with the velocity from two consecutive measurements.
# It ignores empty looks and walls.
_target_: perception.trackers.kalman_paper.PaperKalmanTracker
diffusion: 0.01  # growth of the position's variance on each axis [m^2/s]
samples: 64  # forecast paths for each target [count]
