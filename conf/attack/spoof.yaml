# Cameras that lie. docs/threats.md describes the kinds.
_target_: sim.failures.spoof.Spoof
budget: ${alpha}  # cameras that lie, drawn from the seed
cameras: null  # or name them, whatever the budget, such as [0, 2]
kind: shift  # drift, position, phantom, flood, hide, swap, replay or greedy; dark switches them off
first_round: 3
spell: null  # how long a lie lasts [rounds]; null is for good
pause: null  # from the end of one spell to the next [rounds]; null is one spell only
collude: true  # all liars tell the same story
offset: 1.5  # of shift and position [m]
drift: 0.03  # [m/s]
phantoms: 15  # in the whole arena [targets]
hidden: 1.0  # share of the targets that hide leaves out [0 to 1]
delay: 6.0  # of replay [s]
