"""The edge of the ground on which targets can be."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.tracker import Prior
from perception.trackers.kernels import reflect_samples

CONVINCING = 4.0  # [standard deviations] by which a detection must lie beyond the room to widen it


class Walls:
    """Targets bounce off the walls of a closed arena, and leave an open one."""

    def __init__(self, prior: Prior, margin: float) -> None:
        """A target's centre keeps `margin` [m] from a closed arena's walls."""
        arena = prior.arena
        if not arena.area > 0:
            raise ValueError(f"arena={arena} must have an area.")
        self.closed = prior.closed
        self._arena = arena
        narrowest = float(min(arena.high - arena.low))
        self._settle(arena.grown(-min(margin, narrowest / 4)) if prior.closed else arena)
        self.admit(
            prior.positions, np.tile(prior.sigma**2 * np.eye(2), (len(prior.positions), 1, 1))
        )

    def admit(self, positions: FloatArray, covariances: FloatArray) -> None:
        """Give up the margin at each wall where these detections, (n, 2), show a target in it."""
        (x_min, y_min), (x_max, y_max) = self.corners.tolist()
        if all(x_min <= x <= x_max and y_min <= y <= y_max for x, y in positions.tolist()):
            return
        doubt = CONVINCING * np.sqrt(covariances.diagonal(axis1=1, axis2=2))
        low = np.where((positions + doubt < self.room.low).any(axis=0), -np.inf, self.room.low)
        high = np.where((positions - doubt > self.room.high).any(axis=0), np.inf, self.room.high)
        self._settle(Box(*low.tolist(), *high.tolist()).intersection(self._arena))

    def reflect(self, states: FloatArray, outside: BoolArray | None = None) -> BoolArray:
        """Bounce samples off the walls, in place, and mark those that were outside."""
        if outside is None:
            outside = np.zeros(states.shape[1:], dtype=bool)
        reflect_samples(states, self.corners, outside)
        return outside

    def _settle(self, room: Box) -> None:
        self.room = room
        self.corners = np.array([room.low, room.high], dtype=float)  # (2, 2) [m]
