"""Ground of any outline, such as a turned or tilted camera sees."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from perception.arrays import BoolArray, FloatArray
from perception.box import Box

_SAME_POINT = 1e-9  # [m]


@dataclass(frozen=True, eq=False)
class Polygon:
    """An outline in the world frame that does not cross itself. It need not be convex."""

    corners: FloatArray  # (k, 2) in either direction; fewer than three make it empty [m]

    @property
    def low(self) -> FloatArray:
        return np.asarray(self.corners.min(axis=0)) if len(self.corners) else np.zeros(2)

    @property
    def high(self) -> FloatArray:
        return np.asarray(self.corners.max(axis=0)) if len(self.corners) else np.zeros(2)

    @property
    def area(self) -> float:
        return abs(self._signed_area)

    @cached_property
    def _signed_area(self) -> float:
        """Above 0 if the corners run anticlockwise."""
        x, y = (self.corners - self.corners[:1]).T  # far from the origin, the sum would cancel
        return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2

    def contains(self, points: FloatArray) -> BoolArray:
        """Which of the points, (..., 2), lie inside: a line from them crosses an odd number."""
        near = np.asarray(Box(*self.low.tolist(), *self.high.tolist()).contains(points))
        x, y = points[near].T
        inside = np.zeros(len(x), dtype=bool)
        corners = self.corners.tolist()
        for (x0, y0), (x1, y1) in zip(corners, corners[1:] + corners[:1], strict=True):
            if y0 != y1:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * ((x1 - x0) / (y1 - y0)))
        near[near.copy()] = inside
        return near

    def shifted(self, offset: ArrayLike) -> Polygon:
        return Polygon(self.corners + np.asarray(offset, dtype=float))

    def grown(self, margin: float) -> Polygon:
        """Every edge moved outwards; a negative margin shrinks it. It must stay in one piece."""
        corners, left = self.corners, abs(margin)
        side = np.sign(margin) * np.sign(self._signed_area)
        # Edges move at one speed. Stop whenever one has shrunk to nothing, and drop it.
        while left > 0:
            edges = np.roll(corners, -1, axis=0) - corners
            lengths = np.hypot(*edges.T)
            real = lengths > _SAME_POINT
            corners, lengths = corners[real], lengths[real]
            along = edges[real] / lengths[:, None]
            normals = side * along[:, ::-1] * (1, -1)
            before = np.roll(normals, 1, axis=0)
            bends = 1 + (before * normals).sum(axis=1, keepdims=True)
            if len(corners) < 3 or not side or bends.min() < 1e-12:
                return Polygon(np.empty((0, 2)))
            velocities = (before + normals) / bends
            shrinking = ((velocities - np.roll(velocities, -1, axis=0)) * along).sum(axis=1)
            step = min(left, float((lengths / np.maximum(shrinking, 1e-12)).min()))
            corners, left = corners + step * velocities, left - step
        return Polygon(corners)

    def intersection(self, other: Box) -> Region:
        """The part inside a box, itself a `Box` where it has that shape."""
        corners = np.column_stack([self.corners, np.ones(len(self.corners))])
        part = Polygon(clip_to_box(corners, other)[:, :2])
        bounds = Box(*part.low.tolist(), *part.high.tolist())
        if not part.area > 0:
            return Box(0.0, 0.0, -1.0, -1.0)
        return bounds if part.area > (1 - 1e-9) * bounds.area else part


Region = Box | Polygon


def clip_to_box(corners: FloatArray, box: Box) -> FloatArray:
    """Sutherland and Hodgman's clipping, on homogeneous corners (x w, y w, w), (k, 3).

    Corners with w <= 0 lie beyond the horizon, and a finite box cuts them off too.
    """
    sides = [(1, 0, -box.x_min), (-1, 0, box.x_max), (0, 1, -box.y_min), (0, -1, box.y_max)]
    for side in np.array([side for side in sides if side[2] < np.inf]):
        depths = corners @ side
        inside = depths >= 0
        if inside.all():
            continue
        following, next_depths = np.roll(corners, -1, axis=0), np.roll(depths, -1)
        crosses = inside != (next_depths >= 0)
        shares = depths / np.where(crosses, depths - next_depths, 1.0)
        crossings = corners + shares[:, None] * (following - corners)
        corners = np.stack([corners, crossings], axis=1)[np.column_stack([inside, crosses])]
    return corners
