"""The exact solution of `Motion`'s equation over an interval."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from perception.arrays import FloatArray


def axis_transition(dt: float, memory: float) -> tuple[FloatArray, FloatArray]:
    """One axis's transition matrix, and its process noise for a velocity sigma of 1."""
    ratio = dt / memory
    lost = -math.expm1(-ratio)  # share of the velocity
    # The closed form cancels to nothing for short steps; its series does not.
    drift = 2 * (ratio - lost) - lost**2 if ratio > 1e-3 else ratio**3 * (2 / 3 - ratio / 2)
    cross = memory * lost**2
    noise = np.array([[memory**2 * drift, cross], [cross, lost * (2 - lost)]])
    return np.array([[1.0, memory * lost], [0.0, 1.0 - lost]]), noise


@lru_cache(maxsize=1024)
def transition(dt: float, memory: float, velocity_sigma: float) -> FloatArray:
    """The transition matrix and the process noise of both axes, (2, 4, 4), read-only."""
    move, noise = axis_transition(dt, memory)
    both = np.zeros((2, 4, 4))
    both[:, ::2, ::2] = both[:, 1::2, 1::2] = move, velocity_sigma**2 * noise
    both.flags.writeable = False
    return both
