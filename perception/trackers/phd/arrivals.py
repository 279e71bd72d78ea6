"""Learns where, and how many, unseen targets turn up in an open arena."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box

MAX_CELLS = 64  # along one side
SMOOTHING = 1.0  # standard deviation over which a find tells of its surroundings [cells]
CELL_CONFIDENCE = 0.2  # searches of a cell that the arena's mean is worth
MEAN_CONFIDENCE = 2.0  # found targets that the first guess is worth
RECENT = 30.0  # time over which the crowd's size is taken to last [s]
RECENT_CONFIDENCE = 10.0  # found targets that the long-run rate is worth
RIM = 0.2  # the density expected on the arena's edge, as a share of that in its middle
LEAST = 0.02  # share of the mean below which no cell falls, so that none is given up


class ArrivalMap:
    """A factor for each place, on an even stream of unseen targets that looks thin out.

    It is how many targets were found there beyond the known ones, over how much of the stream was
    searched there, with a gamma prior. Following known targets therefore does not inflate it.
    """

    def __init__(self, arena: Box, cell: float, first_guess: float, stream: float) -> None:
        """Unsearched, the stream holds `stream` targets, which the factors make `first_guess`."""
        sides = arena.high - arena.low
        self._shape = np.clip(np.round(sides / cell), 1, MAX_CELLS).astype(np.int64)
        self._low, self._cell = arena.low, sides / self._shape
        self._guess = max(first_guess, 1e-3) / stream
        self._doubt = CELL_CONFIDENCE * stream / self._shape.prod()
        self._blurs = [_blur(count) for count in self._shape]
        self._prior = np.outer(*(_taper(count) for count in self._shape))
        self._searched = np.zeros(self._shape)  # of the stream [targets]
        self._found = np.zeros(self._shape)  # [targets]
        self._recently_searched = np.zeros(self._shape)
        self._recently_found = 0.0
        self._factors = self._guess * self._prior.ravel()

    def _cells(self, positions: FloatArray) -> IntArray:
        """Of positions, (2, ...)."""
        row, column = (
            np.clip((axis - low) / cell, 0, count - 1).astype(np.int64)
            for axis, low, cell, count in zip(
                positions, self._low, self._cell, self._shape, strict=True
            )
        )
        cells: IntArray = row * self._shape[1] + column
        return cells

    def at(self, positions: FloatArray) -> FloatArray:
        return self._factors.take(self._cells(positions))

    def learn(
        self, positions: FloatArray, searched: FloatArray, found: FloatArray, dt: float
    ) -> None:
        """Take in one frame: the stream's weight searched, and the surplus found, at each place."""
        cells, kept = self._cells(positions), math.exp(-dt / RECENT)
        searched, found = (
            np.bincount(cells, values, self._prior.size).reshape(self._shape).astype(np.float64)
            for values in (searched, found)
        )
        self._searched += searched
        self._found += found
        self._recently_searched = kept * self._recently_searched + searched
        self._recently_found = kept * self._recently_found + float(found.sum())

        rows, columns = self._blurs
        chances = rows @ (self._prior * self._searched) @ columns
        finds = np.maximum(rows @ self._found @ columns, 0.0)
        # Every cell has at most one say in the mean, however long the team has stayed over it.
        says = self._doubt / (chances + self._doubt)
        mean = (MEAN_CONFIDENCE + (says * finds).sum()) / (
            MEAN_CONFIDENCE / self._guess + (says * chances).sum()
        )
        usual = self._prior * np.maximum(says * (finds / self._doubt + mean), LEAST * mean)
        now = (RECENT_CONFIDENCE + max(self._recently_found, 0.0)) / (
            RECENT_CONFIDENCE + (usual * self._recently_searched).sum()
        )
        self._factors = now * usual.ravel()


def _blur(count: int) -> FloatArray:
    gaps = np.subtract.outer(np.arange(count), np.arange(count)) / SMOOTHING
    return np.asarray(np.exp(-(gaps**2) / 2) / (SMOOTHING * math.sqrt(2 * math.pi)))


def _taper(count: int) -> FloatArray:
    """An arena is drawn around where targets go, so fewer are expected near its edge."""
    inwards = 1 - np.abs(2 * (np.arange(count) + 0.5) / count - 1)
    shares = np.minimum(RIM + (1 - RIM) * 2 * inwards, 1.0)
    return np.asarray(shares / shares.mean())
