title: A small study
seeds: 2
planners: [resilient, greedy]
overrides: [+attack=worst_case, rounds=2, camera.rate=1, targets.count=6]
videos: 0
