"""The paper's Algorithm 1."""

from __future__ import annotations

import numpy as np

from planning.arrays import IntArray
from planning.conflicts import Draft
from planning.planners.base import Plan
from planning.planners.lazy import lazy_greedy
from planning.problem import Problem


class Resilient:
    """Algorithm 1 of Zhou, Tzoumas, Pappas and Tokekar. Ties go to the lowest trajectory number.

    The `alpha` robots with the best single trajectories fly those, as bait. The rest choose
    greedily as if the bait were already lost.
    """

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        chosen, evaluations = bait_then_greedy(problem, np.arange(len(problem.owners)))
        return Plan(chosen, evaluations=len(problem.owners) + evaluations)


def bait_then_greedy(
    problem: Problem, trajectories: IntArray, draft: Draft | None = None
) -> tuple[IntArray, int]:
    """Algorithm 1 among the owners of `trajectories`.

    Returns their choices in robot order, and the number of gains evaluated beyond the singles.
    Where there are conflicts, each choice is the best that the `draft` can take.
    """
    if draft is None and problem.conflicts is not None:
        draft = Draft(problem.conflicts)
    bait = best_singles(problem, trajectories, problem.alpha, draft)
    is_bait = np.zeros(problem.robot_count, dtype=bool)
    is_bait[problem.owners[bait]] = True
    free = trajectories[~is_bait[problem.owners[trajectories]]]
    rest, evaluations = lazy_greedy(problem, free, draft)
    chosen = np.concatenate([bait, rest])
    return chosen[np.argsort(problem.owners[chosen])], evaluations


def best_singles(
    problem: Problem, trajectories: IntArray, count: int | None = None, draft: Draft | None = None
) -> IntArray:
    """The best lone trajectory of each of up to `count` robots, best robot first."""
    ranked = trajectories[np.lexsort((trajectories, -problem.singles[trajectories]))]
    bait: dict[int, int] = {}  # by robot
    for trajectory, robot in zip(ranked.tolist(), problem.owners[ranked].tolist(), strict=True):
        if len(bait) == count:
            break
        if robot not in bait and (draft is None or draft.take(trajectory)):
            bait[robot] = trajectory
    return np.array(list(bait.values()), dtype=np.intp)
