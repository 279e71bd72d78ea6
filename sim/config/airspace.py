"""Checks that the team has room to fly under its separation and no-fly zones."""

from __future__ import annotations

import logging

import numpy as np
from scipy import sparse

import planning
from perception.matching import distances
from sim.errors import InputError
from sim.mission.mission import Mission

log = logging.getLogger(__name__)

MAX_LEG_PAIRS = 10**7  # that are tested against each other in a round
_FEW = 1 / 3  # of the team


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
    problem = planning.Problem(
        planning.ExpectedDetections(sparse.diags_array(moving * 1.0)),
        legs.owners,
        0,
        conflicts=legs.conflicts,
    )
    movers = int(moving[list(planning.solve(problem, "greedy").trajectories)].sum())
    if len(stuck := np.setdiff1d(legs.owners, legs.owners[moving])) and moves.headings:
        log.warning(
            "Warning: arena.no_fly leaves drone %d no leg from its start: choose a shorter "
            "leg.length, or more trajectories.headings.",
            stuck[0],
        )
    elif movers < _FEW * len(starts) and problem.conflicts is not None:
        log.warning(
            "Warning: at team.separation=%g only about %d of %d drones can move at once: choose "
            "a larger arena.size, a shorter leg.length, or fewer drones.",
            airspace.separation,
            movers,
            len(starts),
        )
