seed: 0
rounds: 2
alpha: 2
team:
  size: 4
  altitude: 3.0
  altitude_step: 0.75
arena:
  size: 10.0
leg:
  length: 3.0
  duration: 3.0
camera:
  resolution: 256
  rate: 1
  footprint: 3.0
  margin: 0.3
  stabilised: true
  noise: 3.0
  render: composite
  fixed: []
scene:
  look: markers
  target_radius: 0.28
  target_height: 0.12
prior:
  known: true
  sigma: 0.1
wind:
  steady:
  - 0.0
  - 0.0
  gust: 0.0
  gust_time: 2.0
gps:
  sigma: 0.0
video:
  enabled: false
  dir: study/runs/greedy_284b90fb12_seed0
  speed: 3.0
  crf: 23
rerun:
  enabled: false
gui: false
planner:
  _target_: planning.planners.Greedy
objective:
  _target_: sim.mission.problems.Detections
trajectories:
  _target_: planning.Moves
  length: 3.0
  headings: 4
  lengths: []
  hover: false
  samples: 0
sensing:
  _target_: sim.mission.sensing.CameraSensing
detector:
  _target_: perception.markers.MarkerDetector
  height: 0.12
  radius: 0.28
  pixel_sigma: 0.35
tracker:
  _target_: perception.trackers.kalman.KalmanTracker
  speed: 0.16
  memory: 4.0
  margin: 0.28
  detection_probability: 0.9
  hidden_share: 0.02
  hidden_time: 3.0
  samples: 128
targets:
  _target_: sim.world.targets.wander.Wander
  count: 6
  min_speed: 0.075
  max_speed: 0.225
  turn_noise: 0.25
  arrival_rate: 0.0
  departure_rate: 0.0
vehicle:
  _target_: sim.vehicles.bullet.BulletFleet
  max_speed: 8.0
  max_tilt: 0.6
attack:
  _target_: planning.attackers.WorstCase
  budget: 2
