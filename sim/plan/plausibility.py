"""Signs that the robots or the targets were misread."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from sim.plan.outcome import REACH_IN_SIGMAS, Request
from sim.tables.positions import could_be_degrees, degrees_advice

_MOST_DEGREES = 2.0  # that one team spans
_FAR = 100_000.0  # [m]


def warnings_about(request: Request) -> Iterator[str]:
    robots, targets = request.robots, request.targets
    suspects = [
        (file.table, file.positions)
        for file in (robots, targets)
        if file.table is not None and could_be_degrees(file.table, file.positions)
    ]
    points = np.vstack([robots.positions, targets.positions])
    span = np.ptp(points, axis=0).max()
    if len(suspects) == 2 and span < min(_MOST_DEGREES, np.abs(points).max() / 5):
        advice = " ".join(dict.fromkeys(degrees_advice(*suspect) for suspect in suspects))
        yield (
            "x and y look like degrees of longitude and latitude, but were read as metres. If they "
            f"are degrees, say so with {advice}."
        )
    for file in (robots, targets) if robots.origin else ():
        distances = np.hypot(*(file.positions - np.median(robots.positions, axis=0)).T)
        if file.table is not None and distances.max() > _FAR > distances.min():
            yield (
                f"{file.table.where(int(distances.argmax()))}: this place is "
                f"{distances.max() / 1000:,.0f} km from the team. Has it no fix, a wrong sign, or "
                "its latitude and longitude swapped?"
            )
    offsets = (
        targets.positions
        - robots.positions[KDTree(robots.positions).query(targets.positions, p=np.inf)[1]]
    )
    reach = request.fly_length + request.footprint / 2
    if (np.abs(offsets).max(axis=1) > reach + REACH_IN_SIGMAS * targets.sigmas).all():
        yield (
            f"no target is within any robot's reach of {reach:g} m, so every plan is worth 0: the "
            f"nearest is {np.hypot(*offsets.T).min():,.1f} m away. Do both files have the same "
            "origin, units and order of axes? If so, raise --fly-length or --footprint."
        )
