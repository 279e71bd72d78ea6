title: Patrol under the worst-case attack
description: >-
  The second experiment of Zhou, Tzoumas, Pappas and Tokekar, with refined and pattern added. The
  drones fly in physics and plan from what their cameras saw, or, as in the paper, from a noisy
  broadcast of every target's position.
planners: [brute_force, refined, resilient, greedy, pattern, random]
baseline: resilient
overrides: [+attack=worst_case]
panels:
  - title: Source of the beliefs
    sweep: sensing=camera,broadcast
metrics: [tracked, held, unseen_seconds, attack_rate, expected_unattacked, expected]
