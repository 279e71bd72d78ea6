"""Steady wind with gusts."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import FloatArray
from sim.settings import Wind


def is_calm(wind: Wind) -> bool:
    return not (any(wind.steady) or wind.gust)


class Air:
    """The air at each drone. Gusts are independent Ornstein-Uhlenbeck processes in x and y."""

    def __init__(self, wind: Wind, count: int, period: float, rng: np.random.Generator) -> None:
        self._steady = np.array([*wind.steady, 0.0])
        self._rng = rng
        self._gusty = wind.gust > 0
        self._memory = math.exp(-period / wind.gust_time)
        spread = np.array([wind.gust, wind.gust, 0.0])
        self._renewal = spread * math.sqrt(1 - self._memory**2)
        self._gusts = spread * rng.standard_normal((count, 3))

    def blow(self) -> FloatArray:
        """The air's velocity in the next period, (3,) or (n, 3) [m/s]."""
        if not self._gusty:
            return self._steady
        fresh = self._renewal * self._rng.standard_normal(self._gusts.shape)
        self._gusts = self._memory * self._gusts + fresh
        return np.asarray(self._steady + self._gusts, dtype=float)
