"""Checks that the team has room to fly under its separation and no-fly zones."""

from __future__ import annotations

import logging

import numpy as np

import planning
from perception.matching import distances
from sim.errors import InputError
from sim.mission.mission import Mission

log = logging.getLogger(__name__)

MAX_LEG_PAIRS = 10**7  # that are tested against each other in a round


def check_airspace(mission: Mission) -> None:
    airspace, moves, arena = mission.airspace, mission.moves, mission.arena
    if not airspace.separation and not airspace.no_fly:
        return
    starts = mission.stations[:, :2]
    near = distances(starts, starts) < 2 * moves.longest + airspace.separation
    pairs = (int(near.sum()) - len(starts)) // 2 * moves.count**2
    if airspace.separation and pairs > MAX_LEG_PAIRS:
        raise InputError(
            f"team.separation would test {pairs:,} pairs of legs in each round, past the limit of "
            f"{MAX_LEG_PAIRS:,}: offer fewer trajectories, or choose a larger arena.size."
        )
    rng = np.random.default_rng(0)
    legs = airspace.restrict(moves.offer(starts, (arena.low, arena.high), rng))
    moving = (legs.starts != legs.ends).any(axis=1)
    flown = planning.ExpectedDetections(np.zeros((len(moving), 0)))
    problem = planning.Problem(flown, legs.owners, 0, conflicts=legs.conflicts)
    if len(stuck := np.setdiff1d(legs.owners, legs.owners[moving])) and moves.headings:
        log.warning(
            "Warning: arena.no_fly leaves drone %d no leg from its start: choose a shorter "
            "leg.length, or more trajectories.headings.",
            stuck[0],
        )
    elif problem.conflicts is not None and not moving[problem.conflicts.fallback].any():
        still = problem.conflicts.fallback
        if all(problem.switched(still, leg) is None for leg in np.flatnonzero(moving)):
            log.warning(
                "Warning: at team.separation=%g no drone finds a way past the others, so all "
                "hover: choose a larger arena.size, a shorter leg.length, or fewer drones.",
                airspace.separation,
            )
