title: Lying cameras against defences
description: >-
  From round 3, cameras tell each kind of lie, or go dark. A defence succeeds where a liar costs no
  more than a dark camera. This is the fast mode, without physics or images; add vehicle=bullet
  sensing=camera for those.
planners:
  - {name: undefended, overrides: [planner=refined, defence=none]}
  - {name: trust, overrides: [planner=refined, defence=trust]}
baseline: undefended
overrides: [+attack=spoof, vehicle=kinematic, sensing=geometric, rounds=15]
panels:
  - title: 1 liar of 4
    sweep: &kinds attack.kind=dark,shift,drift,position,phantom,flood,hide,swap,replay,greedy
    overrides: [alpha=1]
    label: Kind of lie
  - title: 2 liars of 8
    sweep: *kinds
    overrides: [team.size=8, alpha=2]
    label: Kind of lie
metrics: [tracked, gospa, distrusted]
videos: 0
