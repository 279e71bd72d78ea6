"""A sweep of the arena that ignores the beliefs: the baseline for all that plan on them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from planning.arrays import FloatArray, IntArray
from planning.deadline import NEVER
from planning.geometry.moves import Candidates
from planning.geometry.points import cover_points
from planning.objectives.detections import ExpectedDetections
from planning.planners.base import Plan
from planning.planners.refined import enumerated, first_plans
from planning.problem import Problem
from planning.repair import repair
from planning.search.improve import Search

_CELLS_ACROSS = 6  # a footprint
_MAX_CELLS_ACROSS = 2048  # the arena
_STALENESS = 0.1  # extra worth of ground, for each sweep of the arena that it has waited
_SWEEPS = 10  # of the search, for teams too large to enumerate


class Pattern:
    """Sweeps as much ground as the team can in each round, and first what has waited longest.

    It reads only the arena, the footprint and the legs on offer, so the drones fly the same paths
    whatever the targets, the attacker and the seed. On a problem with no `situation` it has no
    map, and the robots take their first, second, ... trajectory in turn.
    """

    def __init__(self) -> None:
        self._round = math.inf
        self._swept_in = np.zeros(0, dtype=np.int32)  # the last round, for each cell

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        situation = problem.situation
        if situation is None:
            in_turn = [own[robot % len(own)] for robot, own in enumerate(problem.options)]
            return Plan(repair(problem, in_turn), evaluations=0)
        legs, footprint, arena = situation.candidates, situation.footprint, situation.arena
        counts = np.ceil((arena.high - arena.low) * _CELLS_ACROSS / footprint)
        counts = counts.clip(1, _MAX_CELLS_ACROSS).astype(np.intp)
        if situation.round <= self._round:  # another run has begun
            self._swept_in = np.zeros(counts.prod(), dtype=np.int32)
        self._round = situation.round

        cells, centres = _cells_in_reach(legs, footprint, arena, counts)
        swept = cover_points(legs, centres, footprint)
        sweep = counts.prod() / (problem.robot_count * max(np.diff(swept.indptr).max(), 1))
        waited = (situation.round - self._swept_in[cells]) / max(sweep, 1)
        ground = ExpectedDetections(swept, 1 + _STALENESS * waited)
        pairs = None if problem.conflicts is None else problem.conflicts.pairs
        chosen = _most_ground(Problem(ground, problem.owners, 0, conflicts=pairs))
        self._swept_in[cells[swept[chosen].indices]] = situation.round
        return Plan(chosen, evaluations=0)


def _cells_in_reach(
    legs: Candidates, footprint: float, arena: Any, counts: IntArray
) -> tuple[IntArray, FloatArray]:
    """The numbers and centres [m] of the cells near the robots, as an arena may have millions."""
    size = (arena.high - arena.low) / counts
    reach = np.ceil((np.abs(legs.ends - legs.starts).max() + footprint / 2) / size).astype(np.intp)
    near = np.zeros(counts, dtype=bool)
    for cell in ((np.unique(legs.starts, axis=0) - arena.low) // size).astype(np.intp):
        low, high = np.maximum(cell - reach, 0), cell + reach + 1
        near[low[0] : high[0], low[1] : high[1]] = True
    cells = np.flatnonzero(near)
    return cells, arena.low + (np.column_stack(np.divmod(cells, counts[1])) + 0.5) * size


def _most_ground(problem: Problem) -> IntArray:
    rng = np.random.default_rng(0)  # the pattern is the same for every seed
    incumbent = first_plans(problem, rng, NEVER)
    if plan := enumerated(problem, incumbent, NEVER):
        return np.array(plan.trajectories)
    Search(problem, incumbent, rng, NEVER).run(_SWEEPS)
    return incumbent.best
