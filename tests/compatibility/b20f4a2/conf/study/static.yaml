title: Static targets
description: >-
  The first experiment of Zhou, Tzoumas, Pappas and Tokekar, with the planner refined added. Robots
  and targets stand uniformly at random in a square. Each robot plans one leg, and then the attack
  comes. Each seed is one trial at every number of targets.
kind: static
seeds: 30
planners: [brute_force, refined, resilient, greedy, random]
baseline: resilient
overrides: [team.size=6, leg.length=7]
panels:
  - title: Worst-case attack on 3 robots
    sweep: targets.count=range(30,61)
    overrides: [+attack=worst_case, alpha=3]
  - title: Worst-case attack on 4 robots
    sweep: targets.count=range(30,61)
    overrides: [+attack=worst_case, alpha=4]
  - title: Greedy attack on 3 robots
    sweep: targets.count=range(30,61)
    overrides: [+attack=greedy, alpha=3]
  - title: Random attack on 3 robots
    sweep: targets.count=range(30,61)
    overrides: [+attack=random, alpha=3]
