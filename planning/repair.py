"""Makes an allowed plan of one that ignores the conflicts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from planning.arrays import IntArray
from planning.conflicts import Draft
from planning.problem import Problem


def repair(
    problem: Problem, trajectories: Sequence[int] | IntArray, first: Sequence[int] = ()
) -> IntArray:
    """An allowed plan stays as it is. Otherwise the choices that see most alone are kept first.

    The robots in `first` go before all others. A robot that must give way takes the trajectory
    that adds most to the rest.
    """
    chosen = problem.checked_plan(trajectories)
    if problem.conflicts is None or problem.conflicts.allows(chosen):
        return chosen
    draft, selection, refused = Draft(problem.conflicts), problem.objective.selection(), []
    later = ~np.isin(np.arange(len(chosen)), first)
    for robot in np.lexsort((-problem.singles[chosen], later)).tolist():
        if draft.take(chosen[robot]):
            selection.add(int(chosen[robot]))
        else:
            refused.append(robot)
    for robot in refused:
        ranked = sorted(problem.options[robot].tolist(), key=selection.gain, reverse=True)
        selection.add(draft.take_first(ranked))
    return draft.plan
