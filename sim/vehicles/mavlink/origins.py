"""Where each vehicle's local frame lies in the arena, from the GPS position that it reports."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from perception.arrays import FloatArray
from sim.errors import RunError
from sim.vehicles.mavlink.frames import Site
from sim.vehicles.mavlink.remote import Remote

AGREEMENT = 2.0  # between an origin that was typed and one from GPS [m]


def place_by_gps(remotes: Sequence[Remote], site: Site, typed: bool) -> None:
    """Set each origin. A typed one must agree, and keeps its height, which GPS gives badly."""
    for drone, remote in enumerate(remotes):
        if remote.fix is None:
            raise RunError(
                f"Drone {drone} reports no GPS position, which arena.centre needs: wait for a fix, "
                "or leave arena.centre out and give vehicle.origins."
            )
        origin = _origin(remote, site)
        if typed:
            if (error := math.dist(origin[:2], remote.origin[:2])) > AGREEMENT:
                raise RunError(
                    f"vehicle.origins puts drone {drone}'s origin at {_shown(remote.origin)}, but "
                    f"GPS puts it at {_shown(origin)}, {error:.1f} m away: leave vehicle.origins "
                    "out, or correct it or arena.centre."
                )
            origin[2] = remote.origin[2]
        remote.origin = origin


def disagreements(remotes: Sequence[Remote]) -> Iterator[str]:
    """Without the arena's centre, GPS still tells where the vehicles are from each other."""
    fixes = {drone: remote.fix for drone, remote in enumerate(remotes) if remote.fix is not None}
    if not fixes:
        return
    site = Site(*next(iter(fixes.values())).place)
    shifts = {d: (_origin(remotes[d], site) - remotes[d].origin)[:2] for d in fixes}
    errors = {(a, b): math.dist(shifts[a], shifts[b]) for a in shifts for b in shifts if a <= b}
    pair = max(errors, key=errors.__getitem__)
    if (error := errors[pair]) > AGREEMENT:
        yield (
            f"By GPS, drone {pair[1]} is {error:.1f} m from where vehicle.origins has it beside "
            f"drone {pair[0]}: set arena.centre=[latitude,longitude] to place them by GPS."
        )


def _origin(remote: Remote, site: Site) -> FloatArray:
    fix = remote.fix
    assert fix is not None
    place = np.append(site.to_world(fix.place), fix.height if remote.armed else 0.0)
    return np.asarray(place - remote.positions.at(fix.time)[0])


def _shown(origin: FloatArray) -> str:
    return f"x={origin[0]:.1f}, y={origin[1]:.1f}"
