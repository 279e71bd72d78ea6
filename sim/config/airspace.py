"""Fits the team's legs to the room that its separation and the no-fly zones leave."""

from __future__ import annotations

import logging
from dataclasses import replace

import numpy as np
from scipy import sparse

import planning
from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.matching import distances
from sim.errors import InputError

log = logging.getLogger(__name__)

MAX_LEG_PAIRS = 10**7  # that are tested against each other in a round
_FEW, _MOST = 1 / 3, 3 / 4  # of the team
_TRIES = 6
_SHORTER = 1 / 2, 1 / 4, 1 / 8, 1 / 16  # of the leg


def fit_moves(
    moves: planning.Moves, stations: FloatArray, airspace: planning.Airspace, arena: Box
) -> planning.Moves:
    """The moves, with shorter legs if the team is too dense to fly them at its separation."""
    if not airspace.separation and not airspace.no_fly:
        return moves
    starts = stations[:, :2]
    _check_pairs(moves, starts, airspace.separation)
    able, movers = _mobility(moves, starts, airspace, arena)
    if not able.all() and moves.headings:
        log.warning(
            "Warning: arena.no_fly leaves drone %d no leg from its start: choose a shorter "
            "leg.length, or more trajectories.headings.",
            able.argmin(),
        )
    if movers >= _FEW * able.sum():
        return moves
    crowded = (
        f"Warning: at team.separation={airspace.separation:g} only about {movers} of {len(starts)} "
        f"drones can fly {moves.longest:g} m at once"
    )
    for share in _SHORTER if type(moves) is planning.Moves and not moves.lengths else ():
        shorter = replace(moves, length=share * moves.length)
        if _mobility(shorter, starts, airspace, arena)[1] >= _MOST * able.sum():
            log.warning(
                "%s, so legs are %g m. A larger arena.size avoids it.", crowded, shorter.length
            )
            return shorter
    log.warning("%s: choose a larger arena.size, shorter legs, or fewer drones.", crowded)
    return moves


def _check_pairs(moves: planning.Moves, starts: FloatArray, separation: float) -> None:
    near = distances(starts, starts) < 2 * moves.longest + separation
    pairs = (int(near.sum()) - len(starts)) // 2 * moves.count**2
    if separation and pairs > MAX_LEG_PAIRS:
        raise InputError(
            f"team.separation would test {pairs:,} pairs of legs in each round, past the limit of "
            f"{MAX_LEG_PAIRS:,}: offer fewer trajectories, or choose a larger arena.size."
        )


def _mobility(
    moves: planning.Moves, starts: FloatArray, airspace: planning.Airspace, arena: Box
) -> tuple[BoolArray, int]:
    """Which drones have a leg, and the most that a few greedy plans set moving together."""
    rng = np.random.default_rng(0)
    legs = airspace.restrict(moves.offer(starts, (arena.low, arena.high), rng))
    moving = (legs.starts != legs.ends).any(axis=1)
    able, most = np.bincount(legs.owners, moving) > 0, 0
    for _ in range(_TRIES):  # one unlucky leg can block most of a small team
        worths = sparse.diags_array(moving * rng.uniform(0.5, 1, len(moving)))
        objective = planning.ExpectedDetections(worths)
        problem = planning.Problem(objective, legs.owners, 0, conflicts=legs.conflicts)
        most = max(most, int(moving[list(planning.solve(problem, "greedy").trajectories)].sum()))
        if most >= _MOST * able.sum():
            break
    return able, most
