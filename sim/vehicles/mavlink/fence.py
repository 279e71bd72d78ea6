"""The box that no set-point leaves, and places to land inside it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from planning import Airspace
from sim.vehicles.legs import Setpoints

LANDING_CLEARANCE = 1.0  # between two drones on the ground [m]
_SPOT_RINGS = 8
_SPOTS_PER_RING = 12


@dataclass(frozen=True)
class Fence:
    low: FloatArray  # (3,) [m]
    high: FloatArray  # (3,) [m]

    @classmethod
    def around(cls, arena: Box, altitudes: FloatArray) -> Fence:
        return cls(np.append(arena.low, altitudes.min()), np.append(arena.high, altitudes.max()))

    def nearest(self, points: FloatArray) -> FloatArray:
        return np.clip(points, self.low, self.high)

    def excess(self, points: FloatArray) -> float:
        """How far outside the farthest of the points, (..., 3), lies [m]."""
        return float(np.max(np.linalg.norm(points - self.nearest(points), axis=-1), initial=0.0))

    def confine(self, wanted: Setpoints) -> Setpoints:
        """Stop at the fence, on each axis that would cross it."""
        positions = self.nearest(wanted.positions)
        free = positions == wanted.positions
        return Setpoints(positions, wanted.velocities * free, wanted.accelerations * free)


def landing_spots(
    positions: FloatArray, fence: Fence, airspace: Airspace | None = None
) -> FloatArray:
    """Where each drone starts down from, (n, 3): drones above another first step aside [m]."""
    spots = positions.copy()
    taken: list[int] = []
    stacked: list[int] = []

    def room(points: FloatArray) -> FloatArray:
        offsets = points[:, None, :2] - spots[taken, :2]
        return np.asarray(np.linalg.norm(offsets, axis=-1).min(axis=1, initial=np.inf))

    for drone in np.argsort(positions[:, 2]).tolist():
        (taken if room(spots[[drone]])[0] >= LANDING_CLEARANCE else stacked).append(drone)
    angles = np.linspace(0, 2 * np.pi, _SPOTS_PER_RING, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    steps = np.concatenate([ring * (k + 0.1) * LANDING_CLEARANCE for k in range(1, _SPOT_RINGS)])
    for drone in stacked:
        candidates = fence.nearest(positions[drone] + steps)
        if airspace is not None:
            candidates = np.vstack([candidates, positions[drone]])
            starts = np.broadcast_to(positions[drone, :2], (len(candidates), 2))
            allowed = airspace.clear(starts, candidates[:, :2])
            candidates = candidates[np.append(allowed[:-1], True)]
        spots[drone] = candidates[np.argmax(np.minimum(room(candidates), LANDING_CLEARANCE))]
        taken.append(drone)
    return spots
