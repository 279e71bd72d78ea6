title: Sensitivity to the attack
description: >-
  The default patrol under other attacks, with other numbers of failures, and with a planner that
  guesses that number wrongly.
planners: [refined, resilient, greedy]
baseline: resilient
overrides: [+attack=worst_case]
panels:
  - title: Kind of attack
    sweep: attack=none,random,greedy,greedy_loss,worst_case,omniscient
  - title: Failures, known to the planner
    sweep: alpha=0,1,2,3
  - title: True failures, with alpha unchanged
    sweep: attack.budget=0,1,2,3
    label: attack.budget [drones]
metrics: [tracked, held]
videos: 0
