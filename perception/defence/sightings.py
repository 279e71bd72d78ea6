"""What the defence keeps of an interval's looks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.polygon import Polygon, Region


class Sighting(NamedTuple):
    """The mean of one camera's detections of one target over one interval."""

    camera: int
    target: int  # the label; for a look-alike, a number that only this camera gives it
    labelled: bool
    time: float  # [s]
    place: complex  # x + iy [m]
    variance: float  # on each axis [m^2]
    fleeting: bool = False  # in one of several looks, or in two far apart: it may be clutter


class View(NamedTuple):
    """The widest ground that a camera searched in an interval, and all that it sighted then."""

    camera: int
    time: float  # [s]
    searched: Region
    sightings: Sequence[Sighting]

    @property
    def width(self) -> float:
        """Of a square of the same area [m]."""
        return float(area_of(self.searched) ** 0.5)


def bounds(region: Region) -> Box:
    return region if isinstance(region, Box) else Box(*region.low.tolist(), *region.high.tolist())


def area_of(region: Region) -> float:
    """The loops of an outline that crosses itself can cancel, though it holds ground [m^2]."""
    area = region.area
    return (
        area if area or isinstance(region, Box) or len(region.corners) < 4 else bounds(region).area
    )


def is_inside(region: Region, place: complex, margin: float) -> bool:
    """Whether x + iy is more than `margin` [m] from the outside."""
    x, y = place.real, place.imag
    if isinstance(region, Box):
        return min(x - region.x_min, region.x_max - x, y - region.y_min, region.y_max - y) > margin
    return area_of(region) > 0 and bool(depths_in(region, np.array([[x, y]]))[0] > margin)


def depths_in(polygon: Polygon, points: FloatArray) -> FloatArray:
    """How far [m] inside the polygon each point lies; negative outside."""
    edges = np.roll(polygon.corners, -1, axis=0) - polygon.corners
    offsets = points[:, None] - polygon.corners
    along = (offsets * edges).sum(axis=2) / np.maximum((edges * edges).sum(axis=1), 1e-18)
    gaps = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * edges, axis=2).min(axis=1)
    return np.asarray(np.where(polygon.contains(points), gaps, -gaps))
