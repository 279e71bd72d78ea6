"""Theorem 1: the share of the optimum that Algorithm 1 is sure to reach."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from planning.arrays import FloatArray, IntArray, every_choice, sums_by
from planning.objectives.separable import SeparableObjective
from planning.problem import Problem

_MAX_PLANS = 4096  # that are enumerated for an exact curvature


@dataclass(frozen=True)
class Guarantee:
    """Algorithm 1's worst-case value is at least `ratio` times the optimum's."""

    ratio: float  # max(1 - curvature, h) / 2; 0 with conflicts, which form no matroid
    curvature: float  # the constrained curvature, or an upper bound on it
    curvature_exact: bool
    h: float  # max(1 / (1 + alpha), 1 / (robots - alpha)); 1 where every robot is lost


def guarantee(problem: Problem) -> Guarantee:
    """Theorem 1 for this problem. A bound on the curvature only lowers the ratio.

    The theorem needs f({}) = 0, so it is applied to f - f({}). A share of that is a share of f too
    where f({}) is above 0, but not where it is below.
    """
    if (empty := _empty_value(problem)) < 0:
        raise ValueError(
            f"f of the empty set is {empty:g}, and Theorem 1 needs 0 or more: add {-empty:g} to f."
        )
    survivors = problem.robot_count - problem.alpha
    h = max(1 / (1 + problem.alpha), 1 / max(survivors, 1))
    kept, exact = _least_kept_share(problem)
    curvature = 1 - min(max(kept, 0.0), 1.0)
    ratio = max(1 - curvature, h) / 2 if problem.conflicts is None else 0.0
    return Guarantee(ratio, curvature, exact, h)


def has_guarantee(problem: Problem) -> bool:
    return problem.conflicts is None and _empty_value(problem) >= 0


def _empty_value(problem: Problem) -> float:
    """f({}), or 0 where it is lost in the rounding of f's other values."""
    empty = float(problem.objective.values(np.zeros((1, 0), dtype=np.intp))[0])
    return empty if empty and abs(empty) > 1e-12 * problem.singles.max() else 0.0


def _least_kept_share(problem: Problem) -> tuple[float, bool]:
    """min over plans S and s in S of (f(S) - f(S without s)) / f(s), or a floor on it.

    Trajectories that see nothing are left out.
    """
    useful = np.flatnonzero(problem.singles > 0)
    if not len(useful):
        return 1.0, True
    floors = _gain_floors(problem, useful) / problem.singles[useful]
    least, plans_left = 1.0, _MAX_PLANS * 8
    for place in np.argsort(floors, kind="stable"):
        if floors[place] >= least - 1e-12 or least <= 1e-12:
            break
        trajectory = useful[place]
        rivals = _rivals(problem, trajectory)
        plans = math.prod(len(own) for own in rivals)
        if plans > min(_MAX_PLANS, plans_left):
            return float(floors[place]), False
        plans_left -= plans
        others = every_choice(rivals)
        together = np.column_stack([others, np.full(plans, trajectory)])
        gains = problem.objective.values(together) - problem.objective.values(others)
        least = min(least, float(gains.min() / problem.singles[trajectory]))
    return least, True


def _rivals(problem: Problem, trajectory: int) -> list[IntArray]:
    """For each other robot, its trajectories that can lower this one's gain."""
    objective = problem.objective
    shares = problem.owners != problem.owners[trajectory]
    if isinstance(objective, SeparableObjective):
        seen = np.zeros(objective.column_count)
        table = objective.exposure
        seen[table.indices[table.indptr[trajectory] : table.indptr[trajectory + 1]]] = 1
        shares &= table @ seen > 0
    options = (problem.options[robot] for robot in sorted(set(problem.owners[shares].tolist())))
    return [own[shares[own]] for own in options]


def _gain_floors(problem: Problem, trajectories: IntArray) -> FloatArray:
    """For each trajectory, a floor on its gain over any choice of the other robots."""
    objective, owners = problem.objective, problem.owners
    if not isinstance(objective, SeparableObjective):
        floors = np.zeros(len(owners))
        for robot, own in enumerate(problem.options):
            others = np.flatnonzero(owners != robot)
            together = np.column_stack([np.tile(others, (len(own), 1)), own])
            floors[own] = objective.values(together) - objective.values(others[None])
        return floors[trajectories]
    # Column by column, every other robot takes its most exposing trajectory.
    table, (full, own_part) = objective.exposure, objective.fullest(owners)
    rows = np.arange(len(owners)).repeat(np.diff(table.indptr))
    gains = objective.rise(full[table.indices] - own_part, table.data, table.indices)
    return sums_by(rows, gains, len(owners))[trajectories]
