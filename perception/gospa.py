"""GOSPA: one distance for misplaced, missed and false targets.

Rahmathullah, Garcia-Fernandez and Svensson, "Generalized optimal sub-pattern assignment
metric", 2017, with their alpha = 2.
"""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import FloatArray
from perception.matching import assign, distances


def gospa(truth: FloatArray, estimates: FloatArray, cutoff: float = 1.0, order: float = 2) -> float:
    """The distance [m] between two sets of points, (m, 2) and (n, 2).

    d^p = min over matchings of: sum of |x - y|^p over pairs + cutoff^p / 2 for each point left
    """
    if not 0 < cutoff < math.inf:
        raise ValueError(f"cutoff={cutoff} must be a finite distance above 0.")
    if not 1 <= order < math.inf:
        raise ValueError(f"order={order} must be finite and at least 1.")
    costs = np.minimum(distances(truth, estimates) / cutoff, 1.0) ** order
    paired = costs[assign(costs)].sum()
    return float(cutoff * (paired + abs(len(truth) - len(estimates)) / 2) ** (1 / order))
