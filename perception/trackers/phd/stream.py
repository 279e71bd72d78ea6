"""The targets of an open arena that are out of sight: how many each kernel stands for."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.detector import Detections
from perception.trackers.phd.mixture import LOST, UNSEEN, Mixture
from perception.trackers.phd.occupancy import OccupancyMap
from perception.trackers.sampling import entering

CELLS = 4  # of the occupancy map, along a side of `map_cell`
MAP_CONFIDENCE = 3.0  # found targets that the occupancy map's level is worth
RECENT = 30.0  # time over which the crowd's size is taken to last [s]
RECENT_CONFIDENCE = 10.0  # found targets that the long-run rate is worth


class Stream:
    """An even stream from the arena's edge, whose weight the mixture's unseen kernels carry.

    It flows on whatever the cameras find, so it tells how much of each place is news. `factors`
    turns that into targets, by the occupancy map, and discounts lost targets on unused ground.
    """

    def __init__(
        self, arena: Box, weight: float, guess: float, velocity_sigma: float, map_cell: float
    ) -> None:
        """Unsearched, the arena holds that `weight`, which at first stands for `guess` targets."""
        self.weight, self.guess = weight, guess
        perimeter = 2 * float(np.sum(arena.high - arena.low))
        self.inflow = weight / arena.area * perimeter * velocity_sigma / math.sqrt(2 * math.pi)
        self._arena, self._velocity_sigma = arena, velocity_sigma
        renewal = map_cell / (math.sqrt(2) * velocity_sigma)  # to cross that far [s]
        self._map = OccupancyMap(arena, map_cell / CELLS, guess, renewal)
        cells = len(self._map.density)
        self._full = weight / cells  # a cell's weight, unsearched
        # Each over the whole run, and over the recent past.
        self._searched = np.zeros((2, cells))  # of the stream [full cells]
        self._found = np.zeros(2)  # beyond the targets that were known or lost [targets]
        self._scale = 1.0

    def factors(self, positions: FloatArray, origins: IntArray) -> FloatArray:
        """What turns the weight of kernels at the positions, (2, ...), into targets."""
        cells = self._map.cells(positions)
        unseen = self._map.density.take(cells) * (self._scale / self._full)
        seen = np.where(origins == LOST, self._map.use.take(cells), 1.0)
        return np.where(origins == UNSEEN, unseen, seen)

    def learn(
        self,
        mixture: Mixture,
        before: FloatArray,
        looks: Sequence[Detections],
        dt: float,
        rng: np.random.Generator,
    ) -> None:
        """From one frame's looks, and their change of the weights. Kernels beyond `before` are new.

        A team that follows targets meets more of them than the ground usually holds. So the map
        gives only the shape, and the level comes from how many new targets were found.
        """
        change = mixture.weights.copy()
        change[: len(before)] -= before
        changed = np.flatnonzero(np.abs(change) > 1e-9)
        places, origins = mixture.states[:2, changed], mixture.origins[changed]
        unseen, change = origins == UNSEEN, change[changed]
        kept = np.array([1.0, math.exp(-dt / RECENT)])
        self._found = kept * self._found + (change * ~unseen * self.factors(places, origins)).sum()
        searched = np.bincount(self._map.cells(places), -change * unseen, len(self._map.density))
        self._searched = kept[:, None] * self._searched + searched / self._full
        self._map.learn(looks, dt, rng)

        found, expected = np.maximum(self._found, 0.0), self._searched @ self._map.density
        usual = (MAP_CONFIDENCE + found[0]) / (MAP_CONFIDENCE + expected[0])
        self._scale = (RECENT_CONFIDENCE + found[1]) / (RECENT_CONFIDENCE / usual + expected[1])

    def coming(self, horizons: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
        """Straight paths, (count, times, 2), that come in before the last horizon. NaN outside."""
        states = entering(self._arena, self._velocity_sigma, count, rng).T[:, None]
        since = horizons - rng.uniform(0.0, horizons.max(initial=0.0), (count, 1))
        paths: FloatArray = states[..., :2] + since[..., None] * states[..., 2:]
        paths[~self._arena.contains(paths)] = np.nan
        return paths

    def along(self, paths: FloatArray, origins: IntArray) -> FloatArray:
        """The mean factor on each path, (n, times, 2), while it is in the arena."""
        places = paths.transpose(2, 0, 1)
        present = ~np.isnan(places[0])
        factors = self.factors(np.where(present, places, 0.0), origins[:, None]) * present
        return np.asarray(factors.sum(axis=1) / np.maximum(present.sum(axis=1), 1))
