"""Between latitude and longitude on WGS 84, and metres on flat ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray

_RADIUS = 6_371_000.0  # [m]; it only turns chords into arcs
_CORRECTIONS = 3


@dataclass(frozen=True)
class LocalFrame:
    """x east and y north of an origin. The date line and the poles are no special case."""

    latitude: float  # [deg]
    longitude: float  # [deg]

    @classmethod
    def amid(cls, places: FloatArray) -> LocalFrame:
        """With its origin at the one of `places`, (n, 2) [deg], that is nearest to their median."""
        points = earth_centred(places)
        middle = np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()
        return cls(*places[middle].tolist())

    def to_metres(self, places: FloatArray) -> FloatArray:
        """From (n, 2) latitudes and longitudes [deg]."""
        return offsets(np.array([[self.latitude, self.longitude]]), places)

    def to_degrees(self, points: FloatArray) -> FloatArray:
        """From (n, 2) [m] to latitudes and longitudes."""
        return moved(np.array([[self.latitude, self.longitude]]), points)


def offsets(origins: FloatArray, places: FloatArray) -> FloatArray:
    """Each place, (n, 2) [deg], as metres east and north of its origin, (n, 2) or (1, 2) [deg].

    It is projected on the plane that touches the ellipsoid at the origin, then pushed out from its
    chord to its arc, which keeps the far ends of a migration from folding back.
    """
    import pymap3d

    east, north, up = pymap3d.geodetic2enu(*places.T, 0.0, *origins.T, 0.0)
    arcs = np.arctan2(np.hypot(east, north), _RADIUS + up)  # [rad]
    return np.asarray(np.column_stack([east, north]) / np.sinc(arcs / np.pi)[:, None])


def moved(origins: FloatArray, steps: FloatArray) -> FloatArray:
    """The inverse of `offsets`: where `steps`, (n, 2) [m] east and north, lead from `origins`."""
    import pymap3d

    aim = places = steps
    for _ in range(_CORRECTIONS):
        arcs = np.hypot(*aim.T) / _RADIUS
        east, north = aim.T * np.sinc(arcs / np.pi)
        up = _RADIUS * (np.cos(arcs) - 1)
        places = np.column_stack(pymap3d.enu2geodetic(east, north, up, *origins.T, 0.0)[:2])
        aim = aim + steps - offsets(origins, places)
    return places


def earth_centred(places: FloatArray) -> FloatArray:
    """(n, 2) [deg] as (n, 3) [m]."""
    import pymap3d

    return np.column_stack(pymap3d.geodetic2ecef(*places.T, 0.0))
