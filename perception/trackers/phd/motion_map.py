"""A coarse map of how targets move, learned from the velocities of those that were followed."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.trackers.phd.mixture import Flow, Mixture

MAX_CELLS = 256  # along one side
PRIOR_WATCH = 10.0  # [target seconds] that the arena's spread of velocities is worth in a cell
SETTLED = 0.25  # a velocity is learned from once its variance is below this share of the model's


class MotionMap:
    """Each cell's mean velocity, and the variance about it on each axis.

    A one-way flow shows in the mean, a two-way lane and a place of rest in the variances.
    """

    def __init__(self, arena: Box, cell: float, velocity_sigma: float) -> None:
        sides = arena.high - arena.low
        self._shape = np.clip(np.round(sides / cell), 1, MAX_CELLS).astype(np.int64)
        self._low, self._cell = arena.low[:, None], (sides / self._shape)[:, None]
        self._variance = velocity_sigma**2
        cells = int(self._shape.prod())
        self._watched = np.zeros(cells)  # [target seconds]
        self._moments = np.zeros((4, cells))  # time integrals of vx, vy, then of their squares
        self._summarise()

    def at(self, positions: FloatArray) -> Flow:
        """The flow at the positions, (2, n)."""
        flow = self._flows.take(self._cells(positions), axis=1)
        return flow[:2], flow[2:]

    def learn(self, found: Mixture, dt: float) -> None:
        """Take in the kernels of targets that were just detected, as `dt` of watching each."""
        found = found.take(found.spreads[2].max(axis=0) < SETTLED * self._variance)
        cells, watched = self._cells(found.states[:2]), found.weights * dt
        velocities = found.states[2:]
        moments = np.concatenate([velocities, velocities**2 + found.spreads[2]])
        np.add.at(self._watched, cells, watched)
        np.add.at(self._moments.T, cells, (watched * moments).T)
        self._summarise()

    def _summarise(self) -> None:
        # Where targets are faster than the model, the rest of the arena expects that too.
        squares = float(self._moments[2:].sum()) / 2 + PRIOR_WATCH * self._variance
        spread = max(squares / (self._watched.sum() + PRIOR_WATCH), self._variance)
        self._flows = self._moments.copy()
        self._flows[2:] += PRIOR_WATCH * spread
        self._flows /= self._watched + PRIOR_WATCH
        self._flows[2:] -= self._flows[:2] ** 2

    def _cells(self, positions: FloatArray) -> IntArray:
        index = ((positions - self._low) / self._cell).astype(np.int64)
        row, column = np.minimum(np.maximum(index, 0), self._shape[:, None] - 1)
        cells: IntArray = row * self._shape[1] + column
        return cells
