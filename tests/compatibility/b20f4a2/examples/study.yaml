# python -m sim.study study=examples/study.yaml
title: Three ways to follow targets that flee
seeds: 5
overrides: [+attack=worst_case, rounds=20]
planners:
  - resilient
  - name: refined with particles
    overrides: [planner=refined, tracker=particle]
  - name: mine
    _target_: examples.own_planner.BestOf  # any class with plan(problem, rng)
    draws: 10
panels:
  - sweep: targets=wander,evasive
videos: 0
