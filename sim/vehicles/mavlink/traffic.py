"""Keeps the moves that are not legs, such as a rejoin, clear of other drones and no-fly zones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray
from planning import Airspace
from planning.geometry.distances import point_to_segment
from sim.settings import Settings
from sim.vehicles.mavlink.director import Director, Phase
from sim.vehicles.mavlink.fence import LANDING_CLEARANCE


def airspace_of(settings: Settings | None) -> Airspace:
    if settings is None:
        return Airspace()
    return Airspace(settings.team.separation, settings.arena.no_fly, settings.arena.no_fly_margin)


def obstruction(
    team: Sequence[Director], airspace: Airspace, mover: Director, end: FloatArray
) -> str:
    """What bars the straight way to `end`, to follow "waits for". Empty if nothing does."""
    start = mover.remote.position
    way = (start[None, :2], end[None, :2])
    if not airspace.clear(*way)[0]:
        return "its pilot, as its way meets arena.no_fly"
    low, high = sorted((start[2], end[2]))
    for drone, other in enumerate(team):
        if other is mover or not other.remote.armed:
            continue
        ahead = _way_ahead(other)
        if not airspace.clear(*way, ahead[None])[0]:
            return f"drone {drone} to leave team.separation about its way"
        between = low < other.remote.position[2] < high
        if between and point_to_segment(start[:2], *ahead) < LANDING_CLEARANCE:
            return f"drone {drone} to leave the air above or below it"
    return ""


def _way_ahead(director: Director) -> FloatArray:
    """From where it is to where it is bound, (2, 2). On a leg, the plan's room counts."""
    remote, route = director.remote, director.route
    if route is None:
        return np.array([remote.position, remote.position])[:, :2]
    here = route.at(remote.now).positions if director.phase is Phase.FLYING else remote.position
    return np.array([here, route.ends])[:, :2]
