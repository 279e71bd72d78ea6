"""Dangerous ground, and the risk of a leg for a team that has its map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from perception.arrays import FloatArray
from planning.geometry.distances import inside
from sim.typed import Between

_DISC_CORNERS = 64  # the polygon is within 0.2% of the radius
_MAX_CORNERS = 1000


@dataclass(frozen=True)
class Zone:
    probability: Annotated[float, Between(0, 1)]
    effect: Literal["jam", "crash"] = "jam"
    centre: tuple[float, float] | None = None  # [m]
    radius: Annotated[float, Between(0.01, 1e4)] | None = None  # [m]
    corners: Sequence[tuple[float, float]] = ()  # [m]

    def __post_init__(self) -> None:
        if {self.centre is None, self.radius is None} != {len(self.corners) > 0}:
            raise ValueError("give centre and radius, or corners.")
        points = self.outline
        if len(points) > _MAX_CORNERS or np.linalg.matrix_rank(points - points[0]) < 2:
            raise ValueError(f"corners must be 3 to {_MAX_CORNERS} points, not all on one line.")

    @cached_property
    def outline(self) -> FloatArray:
        """(corners, 2) [m]"""
        if self.centre is None or self.radius is None:
            return np.array(self.corners, dtype=float)
        turns = np.linspace(0, 2 * np.pi, _DISC_CORNERS, endpoint=False)
        circle = np.column_stack([np.cos(turns), np.sin(turns)])
        return np.asarray(self.radius * circle + self.centre)

    def entry(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """The share of each leg's length at which it first meets the zone; inf if it never does."""
        edges = np.roll(self.outline, -1, axis=0) - self.outline
        steps, offsets = (ends - starts)[:, None], self.outline - starts[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel lines do not meet
            on_leg, on_edge = (_cross(offsets, v) / _cross(steps, edges) for v in (edges, steps))
        meets = (np.abs(on_leg - 0.5) <= 0.5) & (np.abs(on_edge - 0.5) <= 0.5 + 1e-9)
        first = on_leg.min(axis=1, initial=np.inf, where=meets)
        return np.where(inside(starts, self.outline), 0.0, first)


@dataclass(frozen=True)
class KnownRisk:
    """Zones strike independently of each other."""

    zones: Sequence[Zone]

    def along(
        self, starts: FloatArray, ends: FloatArray, shares: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        working, flying = np.ones((len(starts), len(shares))), np.ones(len(starts))
        for zone in self.zones:
            entry = zone.entry(starts, ends)
            working *= 1 - zone.probability * (entry[:, None] <= shares)
            flying *= 1 - zone.probability * (entry <= 1) * (zone.effect == "crash")
        return 1 - working, 1 - flying


def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])
