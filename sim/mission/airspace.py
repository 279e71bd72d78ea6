"""The team's airspace: where drones may start, and what the lost ones block."""

from __future__ import annotations

import logging
from collections.abc import Sequence

import numpy as np

import planning
from perception.arrays import FloatArray
from perception.box import Box
from perception.matching import distances
from sim.errors import InputError
from sim.settings import Settings
from sim.vehicles.fleet import FlightState

log = logging.getLogger(__name__)

_GRAVITY = 9.81  # [m/s^2]
_LANDED = 0.4  # a lost drone below this height stays where it is [m]
_PLACES_ACROSS = 101  # the arena, among which a displaced drone's start is chosen
_ROUNDING = 1e-9  # [m]


def airspace_of(settings: Settings) -> planning.Airspace:
    arena = settings.arena
    try:
        return planning.Airspace(settings.team.separation, arena.no_fly, arena.no_fly_margin)
    except ValueError as error:
        raise InputError(f"arena.{error}") from error


def clear_starts(stations: FloatArray, airspace: planning.Airspace, arena: Box) -> FloatArray:
    """The stations, (drones, 3), with each one in a no-fly zone moved to the nearest free place."""
    gaps = distances(stations[:, :2], stations[:, :2]) + np.diag(np.full(len(stations), np.inf))
    if gaps.min() < airspace.separation - _ROUNDING:
        raise InputError(
            f"team.separation={airspace.separation:g} is more than the "
            f"{np.floor(100 * gaps.min() + 1e-6) / 100:g} m between the start places of "
            f"team.size={len(stations)}: choose that or less, fewer drones, or a larger arena.size."
        )
    settled = airspace.admits(stations[:, :2])
    if settled.all():
        return stations
    axes = np.linspace(arena.low, arena.high, _PLACES_ACROSS + 2)[1:-1].T
    places = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2).round(9)
    places, stations = places[airspace.admits(places)], stations.copy()
    for drone in np.flatnonzero(~settled):
        room = distances(places, stations[settled, :2]).min(axis=1, initial=np.inf)
        free = places[room >= airspace.separation]
        if not len(free):
            raise InputError(
                f"arena.no_fly, with arena.no_fly_margin={airspace.margin:g}, leaves drone {drone} "
                "no place to start: choose smaller polygons, or a larger arena.size."
            )
        stations[drone, :2] = free[distances(free, stations[drone, None, :2]).argmin()]
        settled[drone] = True
        log.warning(
            "Drone %d starts at (%.2f, %.2f), clear of arena.no_fly.", drone, *stations[drone, :2]
        )
    return stations


def keep_apart(
    problem: planning.Problem, chosen: list[int], first: Sequence[int] = ()
) -> tuple[list[int], set[int]]:
    """An allowed plan, and the robots whose choice had to change for it."""
    if problem.conflicts is None:
        return chosen, set()
    allowed = planning.repair(problem, chosen, first)
    return allowed.tolist(), set(np.flatnonzero(allowed != chosen).tolist())


def obstacles(flight: FlightState, stations: FloatArray) -> FloatArray:
    """Segments, (n, 2 ends, 2) [m], on which the lost drones may be.

    One that is still in the air may fly on to its station, or fall.
    """
    lost = ~flight.available
    places, heights = flight.positions[lost, :2], flight.positions[lost, 2:]
    aloft = heights > _LANDED
    flown = np.where(aloft, stations[lost, :2], places)
    fallen = places + flight.velocities[lost, :2] * np.sqrt(2 * heights * aloft / _GRAVITY)
    return np.stack([np.vstack([places, places]), np.vstack([flown, fallen])], axis=1)
