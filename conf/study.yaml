# What `python -m sim.study` reads. A file under study/, or your own, fills in the keys below.
defaults:
  - _self_
  - study: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none
  - override hydra/launcher: joblib

study:
  title: null  # null takes the study's name
  description: ""
  kind: mission  # closed-loop runs; or static, one plan for targets at known places
  seeds: 10  # how many, counting up from `seed`
  planners: [resilient, greedy]  # names, {name, overrides} or {name, _target_, options...}
  baseline: null  # the planner that the others are compared with; null takes the first
  overrides: []  # for every run, as typed after `python -m sim.run`
  panels: []  # each {title, sweep, overrides, label}, with a sweep such as "alpha=1,2,3"
  metrics: null  # to draw; null is [tracked, held, unseen_seconds, attack_rate], or static: [covered]
  videos: 1  # seeds that are filmed, for each planner and setting
  region: paper  # static: the ground that a leg sweeps; or authors, from the robot to the edge
  accept_changed_code: false  # true resumes although code or data changed after the first runs
  jobs: null  # that a cluster is given, which share the runs; null is one for each run, up to 1,000

batch: null  # set by the command: which runs a launcher's job does

hydra:
  output_subdir: null
  run:
    dir: ""  # the study's folder; empty is outputs/studies/NAME-FINGERPRINT
  sweep:
    dir: ${hydra.run.dir}
    subdir: .
  job:
    chdir: false
