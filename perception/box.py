"""Axis-aligned rectangles of ground: arenas and footprints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from perception.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Box:
    """A rectangle in the world frame. It is empty where a minimum exceeds its maximum."""

    x_min: float  # [m]
    y_min: float  # [m]
    x_max: float  # [m]
    y_max: float  # [m]

    @classmethod
    def square(cls, side: float, centre: ArrayLike = (0.0, 0.0)) -> Box:
        x, y = np.asarray(centre, dtype=float)[:2].tolist()
        return cls(x - side / 2, y - side / 2, x + side / 2, y + side / 2)

    @property
    def low(self) -> FloatArray:
        return np.array([self.x_min, self.y_min])

    @property
    def high(self) -> FloatArray:
        return np.array([self.x_max, self.y_max])

    @property
    def corners(self) -> FloatArray:
        """Anticlockwise, (4, 2)."""
        xs = [self.x_min, self.x_max, self.x_max, self.x_min]
        return np.column_stack([xs, [self.y_min, self.y_min, self.y_max, self.y_max]])

    @property
    def area(self) -> float:
        return max(self.x_max - self.x_min, 0.0) * max(self.y_max - self.y_min, 0.0)

    def contains(self, points: FloatArray) -> BoolArray:
        """Which of the points, (..., 2), lie inside or on the edge."""
        x, y = points[..., 0], points[..., 1]
        return (x >= self.x_min) & (x <= self.x_max) & (y >= self.y_min) & (y <= self.y_max)

    def shifted(self, offset: ArrayLike) -> Box:
        x, y = np.asarray(offset, dtype=float).tolist()
        return Box(self.x_min + x, self.y_min + y, self.x_max + x, self.y_max + y)

    def grown(self, margin: float) -> Box:
        """This box with every edge moved outwards; a negative margin shrinks it."""
        return Box(
            self.x_min - margin, self.y_min - margin, self.x_max + margin, self.y_max + margin
        )

    def intersection(self, other: Box) -> Box:
        return Box(
            max(self.x_min, other.x_min),
            max(self.y_min, other.y_min),
            min(self.x_max, other.x_max),
            min(self.y_max, other.y_max),
        )
