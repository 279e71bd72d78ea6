"""A map of danger, learned from where the team's cameras failed. It is never told of a zone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from planning.geometry.distances import point_to_segment

_MAX_CELLS = 512  # along a side
_SAFE_PASSES = 0.5  # imagined everywhere, so that ground is safe until it proves otherwise
_DEPTH = 4  # that a zone is taken to have [reaches]
_POINTS = 16  # at which a leg is checked for loss
_SURPRISE = 0.1  # chance of a zone where none has shown itself

Outcome = Literal["worked", "dark", "jammed", "lost"]  # dark is from the first frame on


@dataclass(frozen=True)
class FlownLeg:
    start: FloatArray  # (2,) [m]
    stop: FloatArray  # (2,) where the camera failed, or else the end [m]
    end: FloatArray  # (2,) of the leg [m]
    outcome: Outcome


class LearnedRisk:
    """The danger of a place is failures near it over passes near it, with Gaussian weights."""

    def __init__(self, arena: Box, reach: float) -> None:
        side = arena.x_max - arena.x_min
        self._count = min(math.ceil(3 * side / reach), _MAX_CELLS)
        self._low, self._cell = arena.low, side / self._count  # [m]
        self._reach = max(reach, self._cell)  # [m]
        self._passes = np.full((self._count, self._count), _SAFE_PASSES)  # by x and y
        self._failures, self._losses = np.zeros((2, self._count, self._count))
        self._victims = math.inf  # of the attacker, in each round

    def update(self, legs: Sequence[FlownLeg], alpha: int) -> None:
        """Take in a round, in which an attacker may have switched off up to `alpha` cameras.

        Its victims are dark from the start, and say nothing about the ground. It is taken to have
        as many each round as were dark in the quietest round so far. The other dark cameras are
        put down to the ground, the more so where it already seems dangerous.
        """
        dark = [leg for leg in legs if leg.outcome == "dark"]
        self._victims = min(self._victims, alpha, len(dark))
        odds = _SURPRISE + self.danger(np.reshape([leg.stop for leg in dark], (-1, 2)))
        for leg, share in zip(dark, odds / odds.sum(), strict=True):
            self._add(leg, min((len(dark) - self._victims) * share, 1.0))
        for leg in legs:
            if leg.outcome != "dark":
                self._add(leg, 1.0)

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

    def _add(self, leg: FlownLeg, weight: float) -> None:
        margin = 3 * self._reach
        low = self._cell_of(np.minimum(leg.start, leg.end) - margin)
        high = self._cell_of(np.maximum(leg.start, leg.end) + margin) + 1
        window = slice(low[0], high[0]), slice(low[1], high[1])
        centres = self._low + (np.moveaxis(np.mgrid[window], 0, -1) + 0.5) * self._cell
        # A camera that fails on its way has met the edge of a zone, which goes on ahead.
        ahead = leg.end - leg.stop if leg.outcome in ("jammed", "lost") else np.zeros(2)
        depth = _DEPTH * self._reach
        beyond = leg.stop + ahead * depth / max(float(np.hypot(*ahead)), depth)
        self._passes[window] += weight * self._weights(centres, leg.start, beyond)
        if leg.outcome != "worked":
            near = weight * self._weights(centres, leg.stop, beyond)
            self._failures[window] += near
            self._losses[window] += near * (leg.outcome == "lost")

    def _share(self, counts: FloatArray, points: FloatArray) -> FloatArray:
        x, y = np.moveaxis(self._cell_of(points), -1, 0)
        return np.asarray(counts[x, y] / self._passes[x, y])

    def _cell_of(self, points: FloatArray) -> IntArray:
        return ((points - self._low) // self._cell).clip(0, self._count - 1).astype(np.intp)

    def _weights(self, points: FloatArray, start: FloatArray, stop: FloatArray) -> FloatArray:
        return np.exp(-0.5 * (point_to_segment(points, start, stop) / self._reach) ** 2)
