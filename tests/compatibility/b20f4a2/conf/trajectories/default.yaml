# The straight legs that each drone may choose from. Those that end outside the arena are dropped.
_target_: planning.Moves
length: ${leg.length}  # [m]
headings: 4  # evenly spaced directions; 4 gives forward, back, left and right
lengths: []  # several lengths in place of `length`, such as [1.5, 3] [m]
hover: false  # also offer to stay in place
samples: 0  # further legs to random points within the longest length, new each round
