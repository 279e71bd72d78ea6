# python -m sim.track footage=FILE calibration=FILE poses=FILE. See docs/cameras.md.
# For several cameras, give lists: footage=[a.mp4,b.mp4]. A single value serves them all.
defaults:
  - detector: motion
  - tracker: assigned
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

footage: null  # a video, or a folder of images
calibration: null  # from OpenCV, ROS or Kalibr; FILE:cam1 chooses one of several cameras
poses: null  # t,x,y,z,qx,qy,qz,qw; one row for a camera that stands still
labels: null  # t,id,x,y of the true targets, to score against

time_offset: 0.0  # added to the footage's time to give the poses' [s]
fps: null  # in place of the footage's own times [frames/s]
start: null  # on the poses' clock [s]
end: null  # likewise [s]
area: null  # track only within [x_min, y_min, x_max, y_max] [m]
position_sigma: 0.0  # error of the poses' x and y [m]
attitude_sigma: null  # error of their rotation; null is 0.001 for a still camera, else 0.01 [rad]
bridge: 3.0  # longest gap in a track that is filled by interpolation [s]
match_distance: 1.0  # within which a track counts as its label [m]
seed: 0

tracker:
  speed: 1.3  # people on foot [m/s]

scene:
  target_radius: 0.28  # [m]
  target_height: null  # of markers; null is 0 with detector.side, else the simulation's 0.12 [m]

video:
  enabled: true
  crf: 23  # H.264 compression, from 0 (lossless) to 51 (smallest)

hydra:
  output_subdir: null
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  job:
    chdir: false
