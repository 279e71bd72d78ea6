"""A map of danger, learned from where the team's cameras failed. It is never told of a zone."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from planning.geometry.distances import point_to_segment

_MAX_CELLS = 512  # along a side
_SAFE_PASSES = 0.5  # imagined everywhere, so that ground is safe until it proves otherwise
_POINTS = 16  # at which a leg is checked for loss


class LearnedRisk:
    """The danger of a place is failures near it over passes near it, with Gaussian weights."""

    def __init__(self, arena: Box, reach: float) -> None:
        side = arena.x_max - arena.x_min
        self._count = min(math.ceil(3 * side / reach), _MAX_CELLS)
        self._low, self._cell = arena.low, side / self._count  # [m]
        self._reach = max(reach, self._cell)  # [m]
        self._passes = np.full((self._count, self._count), _SAFE_PASSES)  # by x and y
        self._failures, self._losses = np.zeros((2, self._count, self._count))

    def add(self, start: FloatArray, stop: FloatArray, failed: bool, lost: bool) -> None:
        """A camera worked from `start` to `stop` [m], where it may have failed."""
        margin = 3 * self._reach
        low = self._cell_of(np.minimum(start, stop) - margin)
        high = self._cell_of(np.maximum(start, stop) + margin) + 1
        window = slice(low[0], high[0]), slice(low[1], high[1])
        centres = self._low + (np.moveaxis(np.mgrid[window], 0, -1) + 0.5) * self._cell
        self._passes[window] += self._weights(centres, start, stop)
        if failed:
            near = self._weights(centres, stop, stop)
            self._failures[window] += near
            self._losses[window] += near * lost

    def danger(self, points: FloatArray) -> FloatArray:
        """The chance that a camera fails at each of the points, (..., 2) [m]."""
        return self._share(self._failures, points)

    def along(
        self, starts: FloatArray, ends: FloatArray, shares: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """A leg is as dangerous as its worst place so far, as a zone strikes once a round."""
        fine = np.union1d(shares, np.linspace(0, 1, _POINTS))
        points = starts[:, None] + fine[:, None] * (ends - starts)[:, None]
        off = np.maximum.accumulate(self.danger(points), axis=1)
        return off[:, fine.searchsorted(shares)], self._share(self._losses, points).max(axis=1)

    def _share(self, counts: FloatArray, points: FloatArray) -> FloatArray:
        x, y = np.moveaxis(self._cell_of(points), -1, 0)
        return np.asarray(counts[x, y] / self._passes[x, y])

    def _cell_of(self, points: FloatArray) -> IntArray:
        return ((points - self._low) // self._cell).clip(0, self._count - 1).astype(np.intp)

    def _weights(self, points: FloatArray, start: FloatArray, stop: FloatArray) -> FloatArray:
        return np.exp(-0.5 * (point_to_segment(points, start, stop) / self._reach) ** 2)
