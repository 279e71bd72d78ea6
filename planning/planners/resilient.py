"""The paper's Algorithm 1."""

from __future__ import annotations

import numpy as np

from planning.arrays import IntArray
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


def best_singles(problem: Problem, trajectories: IntArray) -> IntArray:
    """The best lone trajectory of each robot that owns some of these, best robot first."""
    ranked = trajectories[np.lexsort((trajectories, -problem.singles[trajectories]))]
    _, firsts = np.unique(problem.owners[ranked], return_index=True)
    return ranked[np.sort(firsts)]


def bait_then_greedy(problem: Problem, trajectories: IntArray) -> tuple[IntArray, int]:
    """Algorithm 1 among the owners of `trajectories`.

    Returns their choices in robot order, and the number of gains evaluated beyond the singles.
    """
    bait = best_singles(problem, trajectories)[: problem.alpha]
    free = trajectories[~np.isin(problem.owners[trajectories], problem.owners[bait])]
    rest, evaluations = lazy_greedy(problem, free)
    chosen = np.concatenate([bait, rest])
    return chosen[np.argsort(problem.owners[chosen])], evaluations
