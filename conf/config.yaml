# The default patrol: the second experiment of Zhou, Tzoumas, Pappas and Tokekar.
# `attack` and `scenario` stay out of this list, because Hydra refuses `+group=x` for listed groups.
defaults:
  - _self_
  - planner: resilient
  - objective: detections
  - trajectories: default
  - sensing: camera
  - detector: markers
  - defence: none
  - tracker: kalman
  - targets: wander
  - vehicle: bullet
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none
  - override hydra/launcher: joblib

seed: 0
rounds: 50  # null runs until a replayed file ends
alpha: 2  # failures that the planner guards against [drones]

team:
  size: 4  # [drones]
  altitude: 3.0  # of drone 0 [m]
  altitude_step: 0.75  # from one drone to the next; may be 0 with a separation [m]
  separation: 0.0  # least distance between drones, seen from above; 0 is off [m]

arena:
  size: 10.0  # side of the square [m]; auto fits a replayed file
  centre: null  # [latitude, longitude], so that vehicle=mavlink places drones by GPS [deg]
  no_fly: []  # polygons that no leg may cross, as [[[x, y], [x, y], [x, y], ...], ...] [m]
  no_fly_margin: 0.5  # that legs keep from them [m]

leg:
  length: 3.0  # [m]
  duration: 3.0  # of a leg, and so of a round [s]

camera:
  resolution: 256  # side of the image [px]
  rate: 5.0  # [Hz]
  footprint: 3.0  # side of the square in which detections count [m]
  margin: 0.3  # view beyond the footprint, so that a marker on its edge is whole [m]
  stabilised: true  # false fixes the camera to the body
  noise: 3.0  # standard deviation [grey levels of 255]
  render: composite  # or full, in which PyBullet draws every pixel
  fixed: []  # off-board cameras that cannot be attacked, as [[x, y], ...] [m]
  calibration: null  # a file from OpenCV, ROS or Kalibr; its lens replaces resolution and margin
  exposure: 0.0  # time for which the shutter is open, which blurs what moves [s]
  attitude_sigma: 0.0  # error of the attitude stamped on each image, about each axis [degrees]

scene:
  look: markers  # or lookalike: unmarked targets among clutter, in uneven light
  target_radius: 0.28  # of the disc that holds a target [m]
  target_height: 0.12  # [m]
  ground: null  # an aerial photo, laid under the arena with its top towards +x
  size_spread: 0.1  # share by which a look-alike's radius may differ from target_radius
  colour_spread: 8.0  # standard deviation of look-alikes' colours, on each channel [grey levels]

prior:
  known: true  # false tells the tracker nothing about the targets
  sigma: 0.1  # error of the starting positions on each axis [m]

wind:
  steady: [0.0, 0.0]  # air velocity along x and y [m/s]
  gust: 0.0  # standard deviation on each axis [m/s]
  gust_time: 2.0  # correlation time [s]

gps:
  sigma: 0.0  # error of the position stamped on each image, on each axis [m]

scoring:
  held_distance: 0.5  # within which an estimate holds a target [m]

video:
  enabled: true
  dir: videos
  speed: 3.0  # playback speed [x real time]
  crf: 23  # H.264 compression, from 0 (finest) to 51 (smallest)
  encoding: fast  # or small: half the size, for sharing, but slow

rerun:
  enabled: false  # saves recording.rrd; needs the extra `viewer`

gui: false  # opens PyBullet's window and slows the run to real time

hydra:
  # The run saves its configuration itself, once it knows that the folder holds no other run.
  output_subdir: null
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  job:
    chdir: false
