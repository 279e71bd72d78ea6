"""The errors of flying on GPS."""

from __future__ import annotations

import numpy as np

_AXES = np.array([1.0, 1.0, 0.3])  # a barometer steadies the height
_MEMORIES = np.array([60.0, 3.0])[:, None, None]  # of the errors and of the wander [s]


class Drift:
    """Two Gauss-Markov processes, each (n, 3) [m], with `sigma` on each level axis.

    `errors` are the estimates less the truth, which no telemetry shows. `wander` is how far an
    estimate strays from its set-point, as errors in the estimated velocity make it do.
    """

    def __init__(self, sigma: float, count: int, period: float, rng: np.random.Generator) -> None:
        self._sigma = sigma
        self._rng = rng
        self._kept = np.exp(-period / _MEMORIES)
        self._renewal = sigma * _AXES * np.sqrt(1 - self._kept**2)
        self._state = np.zeros((2, count, 3))  # an estimate starts from where the vehicle is
        self._state[1] = sigma * _AXES * rng.standard_normal((count, 3))
        self.errors, self.wander = self._state

    def step(self) -> None:
        if self._sigma:
            self._state *= self._kept
            self._state += self._renewal * self._rng.standard_normal(self._state.shape)
