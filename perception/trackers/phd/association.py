"""Which known target gave which detection.

Williams and Lau, "Approximate Evaluation of Marginal Association Probabilities with Belief
Propagation", 2014. A target gives at most one detection in a look, and a detection has one source.
"""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray, IntArray

MAX_PASSES = 30
SETTLED = 0.02  # relative change of every message in one pass


def unclaimed(targets: IntArray, detections: IntArray, odds: FloatArray) -> FloatArray:
    """For each distinct pair, the chance that no other detection takes its target.

    `odds` weigh the pair against its target being missed and its detection having another source.
    """
    open_detection, free = np.ones(len(odds)), np.zeros(len(odds))
    for _ in range(MAX_PASSES):
        claims = odds * open_detection
        before, free = free, 1 / (1 + (np.bincount(targets, claims)[targets] - claims))
        if (np.abs(free - before) <= SETTLED * free).all():
            break
        offers = odds * free
        open_detection = 1 / (1 + (np.bincount(detections, offers)[detections] - offers))
    return free
