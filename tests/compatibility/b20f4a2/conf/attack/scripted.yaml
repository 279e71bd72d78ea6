# Who fails when. Each event has:
#   round    from 1
#   robots   drone numbers, from 0
#   at       time into that round [s]; default 0
#   rounds   how many rounds the cameras stay off, counting the first; default 1
#   crash    true also stops the rotors, for good; default false
_target_: sim.failures.scripted.Scripted
events:
  - {round: 2, robots: [0]}
  - {round: 3, robots: [0], at: 1.5, rounds: 3}
