title: When resilient planning pays
description: >-
  Four drones follow 30 targets under the worst-case attack. The targets travel in one herd, in
  several, or each alone, which spreads them evenly. This is the fast mode, without physics or
  images; add vehicle=bullet sensing=camera for those.
planners: [refined, resilient, greedy, pattern]
baseline: greedy
overrides:
  - +attack=worst_case
  - +scenario=herds
  - targets.regroup_rate=0  # so that the number of herds holds
  - vehicle=kinematic
  - sensing=geometric
  - rounds=25
panels:
  - title: 1 of 4 cameras lost
    sweep: &herds targets.herds=1,2,3,6,30
    overrides: [alpha=1]
    label: &label Herds (30 is evenly spread)
  - title: 2 of 4 cameras lost
    sweep: *herds
    overrides: [alpha=2]
    label: *label
  - title: 3 of 4 cameras lost
    sweep: *herds
    overrides: [alpha=3]
    label: *label
metrics: [tracked, held, unseen_seconds]
videos: 0
