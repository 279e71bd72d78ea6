"""The world frame (x north, y west, z up) against north-east-down, and against the globe."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from perception.arrays import FloatArray

_HALF_TURN_ABOUT_X = np.array([1.0, -1.0, -1.0])


def flipped(vector: ArrayLike) -> FloatArray:
    """World to NED or back: for an offset, a rate, or roll, pitch and yaw."""
    return np.asarray(np.multiply(vector, _HALF_TURN_ABOUT_X), dtype=float)


class Site(NamedTuple):
    """Where the world's origin is on Earth [deg]."""

    latitude: float
    longitude: float

    def to_world(self, place: tuple[float, float]) -> FloatArray:
        """x and y of a latitude and longitude [m]."""
        north, east, _ = pymap3d.geodetic2ned(*place, 0.0, *self, 0.0)
        return np.array([north, -east])

    def to_globe(self, position: FloatArray) -> tuple[float, float]:
        latitude, longitude, _ = pymap3d.ned2geodetic(position[0], -position[1], 0.0, *self, 0.0)
        return float(latitude), float(longitude)
