# Judges each camera by its reports, and keeps liars out of the belief. See docs/threats.md.
_target_: perception.defence.trust.TrustDefence
speed: ${oc.select:tracker.speed,0.16}  # root mean square, of targets; raised if cameras see more [m/s]
tolerance: 0.05  # error of an honest position beyond the covariance that it claims [m]
threshold: 9.0  # log-likelihood ratio at which a camera is held back [nats]
interval: 1.0  # between verdicts [s]
memory: 45.0  # how long evidence counts, and how far back a lie can be taken out [s]
patience: 6.0  # after which a camera that nobody has confirmed is due for a check [s]
check_cost: 0.15  # share of a round's value given up to check a suspicion; a fifth of it for one due
