# What moves before a still camera and has about this size. For python -m sim.track.
_target_: perception.motion.MotionDetector
height: 1.75  # of a target, roughly [m]
width: 0.5  # [m]
memory: 60.0  # of the background; a target that stands still for a third of it fades [s]
threshold: 4.0  # by which a pixel must differ from the background [standard deviations]
least_fill: 0.45  # share of a target's outline that must be foreground [0.42 to 1]
