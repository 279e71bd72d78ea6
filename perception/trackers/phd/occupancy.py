"""Learns which ground of an open arena targets use, from how often looks find them on it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.detector import Detections
from perception.trackers.coverage import cover_counts

MAX_CELLS = 64  # along one side
NEAR = 1.0  # standard deviation over which a detection tells of its surroundings [cells]
FAR = 3.0  # that over which searched ground tells of unsearched ground [cells]
FAR_CONFIDENCE = 0.005  # share of the far surroundings that the arena's mean is worth
MEAN_CONFIDENCE = 2.0  # found targets that the first guess is worth


class OccupancyMap:
    """The mean number of targets in each cell: detections over looks, with a gamma prior.

    A cell's prior is the ground around it, whose own prior is the arena's mean.
    """

    def __init__(self, arena: Box, cell: float, first_guess: float, renewal: float) -> None:
        """Looks that are `renewal` [s] apart find other targets in a cell."""
        sides = arena.high - arena.low
        self._shape = np.clip(np.round(sides / cell), 1, MAX_CELLS).astype(np.int64)
        self._low, self._cell = arena.low, sides / self._shape
        self._corners = np.indices(tuple(self._shape)).reshape(2, -1)  # [cells]
        self._near, self._far = (
            [_blur(count, width) for count in self._shape] for width in (NEAR, FAR)
        )
        self._prior = np.outer(*(_taper(count) for count in self._shape))
        self._guess, self._renewal = max(first_guess, 1e-3), renewal
        self._looks = np.zeros(self._shape)  # [renewals]
        self._detections = np.zeros(self._shape)  # [target renewals]
        self._summarise()

    def cells(self, positions: FloatArray) -> IntArray:
        """Of positions, (2, ...), as indices into `density` and `use`."""
        row, column = (
            np.clip((axis - low) / cell, 0, count - 1).astype(np.int64)
            for axis, low, cell, count in zip(
                positions, self._low, self._cell, self._shape, strict=True
            )
        )
        cells: IntArray = row * self._shape[1] + column
        return cells

    def learn(self, looks: Sequence[Detections], dt: float, rng: np.random.Generator) -> None:
        """Take in one frame, as `dt` of watching."""
        if not looks:
            return
        worth = min(dt / self._renewal, 1.0)
        # A new point of each cell every time, so that a cell half in view gets half of the looks.
        points = self._low[:, None] + self._cell[:, None] * (self._corners + rng.random((2, 1)))
        covers = cover_counts([look.searched for look in looks], points)
        self._looks += worth * covers.reshape(self._shape)
        found = np.vstack(
            [look.positions[look.searched.contains(look.positions)] for look in looks]
        )
        np.add.at(self._detections.reshape(-1), self.cells(found.T), worth)
        self._summarise()

    def _summarise(self) -> None:
        (rows, columns), (far_rows, far_columns) = self._near, self._far
        looks, found = rows @ self._looks @ columns, rows @ self._detections @ columns
        # Every cell has at most one say in the priors, however long the team has stayed over it.
        own, searched = found / (looks + 1), self._prior * looks / (looks + 1)
        mean = (MEAN_CONFIDENCE + own.sum()) / (MEAN_CONFIDENCE / self._guess + searched.sum())
        doubt = FAR_CONFIDENCE * self._prior.max()
        around = (far_rows @ own @ far_columns + doubt * mean) / (
            far_rows @ searched @ far_columns + doubt
        )
        density = (own + self._prior * around / (looks + 1)).ravel()
        typical = math.exp(density @ np.log(density) / density.sum())  # where a target is
        self.density: FloatArray = density  # [targets]
        # The Metropolis rule: the share of free motion that ends on ground so little used.
        self.use: FloatArray = np.minimum(density / typical, 1.0)


def _blur(count: int, width: float) -> FloatArray:
    gaps = np.subtract.outer(np.arange(count), np.arange(count)) / width
    return np.asarray(np.exp(-(gaps**2) / 2) / (width * math.sqrt(2 * math.pi)))


def _taper(count: int) -> FloatArray:
    """An arena is drawn around where targets go, so fewer are expected near its edge."""
    inwards = 1 - np.abs(2 * (np.arange(count) + 0.5) / count - 1)
    shares = np.minimum(2 * inwards, 1.0)
    return np.asarray(shares / shares.sum())
