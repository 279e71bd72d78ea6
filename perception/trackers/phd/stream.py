"""The unseen targets of an open arena: an even stream from its edge, times a learned map."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.trackers.phd.arrivals import ArrivalMap
from perception.trackers.phd.mixture import UNSEEN, Mixture
from perception.trackers.sampling import entering


class Stream:
    """The mixture's unseen kernels carry its weight, which `factors` turns into targets.

    It flows on whatever the cameras find, so it tells how much of each place is news.
    """

    def __init__(
        self, arena: Box, weight: float, guess: float, velocity_sigma: float, cell: float
    ) -> None:
        """Unsearched, the arena holds that `weight`, which at first stands for `guess` targets."""
        self.weight, self.guess = weight, guess
        perimeter = 2 * float(np.sum(arena.high - arena.low))
        self.inflow = weight / arena.area * perimeter * velocity_sigma / math.sqrt(2 * math.pi)
        self._arena, self._velocity_sigma = arena, velocity_sigma
        self._map = ArrivalMap(arena, cell, guess, weight)

    def factors(self, mixture: Mixture) -> FloatArray:
        return np.where(mixture.origins == UNSEEN, self._map.at(mixture.states[:2]), 1.0)

    def learn(self, mixture: Mixture, before: FloatArray, dt: float) -> None:
        """From one frame's change of the weights. Kernels beyond `before` are new."""
        change = mixture.weights.copy()
        change[: len(before)] -= before
        changed = np.flatnonzero(np.abs(change) > 1e-9)
        unseen, change = mixture.origins[changed] == UNSEEN, change[changed]
        self._map.learn(mixture.states[:2, changed], -change * unseen, change * ~unseen, dt)

    def coming(self, horizons: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
        """Straight paths, (count, times, 2), that come in before the last horizon. NaN outside."""
        states = entering(self._arena, self._velocity_sigma, count, rng).T[:, None]
        since = horizons - rng.uniform(0.0, horizons.max(initial=0.0), (count, 1))
        paths: FloatArray = states[..., :2] + since[..., None] * states[..., 2:]
        paths[~self._arena.contains(paths)] = np.nan
        return paths

    def along(self, paths: FloatArray) -> FloatArray:
        """The mean factor on each path, (n, times, 2), while it is in the arena."""
        places = paths.transpose(2, 0, 1)
        present = ~np.isnan(places[0])
        factors = self._map.at(np.where(present, places, 0.0)) * present
        return np.asarray(factors.sum(axis=1) / np.maximum(present.sum(axis=1), 1))
