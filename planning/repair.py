"""Makes an allowed plan of one that ignores the conflicts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planning.arrays import IntArray
from planning.conflicts import Draft
from planning.problem import Problem


def repair(problem: Problem, trajectories: Sequence[int] | IntArray) -> IntArray:
    """An allowed plan stays as it is. Otherwise the choices that see most alone are kept first.

    A robot that must give way then takes the trajectory that adds most to the others'.
    """
    chosen = problem.checked_plan(trajectories)
    if problem.conflicts is None or problem.conflicts.allows(chosen):
        return chosen
    draft, selection, refused = Draft(problem.conflicts), problem.objective.selection(), []
    best_first = np.argsort(-problem.singles[chosen], kind="stable")
    for robot in best_first.tolist():
        if draft.take(chosen[robot]):
            selection.add(int(chosen[robot]))
        else:
            refused.append(robot)
    for robot in refused:
        ranked = sorted(problem.options[robot].tolist(), key=selection.gain, reverse=True)
        selection.add(draft.take_first(ranked))
    return draft.plan
