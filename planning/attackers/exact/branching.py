"""Branch and bound, for a few dozen robots that all overlap."""

from __future__ import annotations

import numpy as np

from planning.arrays import BoolArray, FloatArray
from planning.attackers.exact.removal import BestRemoval, RemovalProblem
from planning.deadline import Deadline
from planning.tolerance import margin

_CELLS_AT_ONCE = 1 << 16


def branch(
    removal: RemovalProblem, start: BoolArray, max_cells: int, deadline: Deadline
) -> BestRemoval:
    """Improve on the attack that leaves `start` alive. A node costs one cell for each slot.

    Victims are picked in one fixed order. A slot's loss is convex in the exposure taken from it,
    so it lies under the chord up to the most that the remaining picks can take. That bounds what
    each robot can add to the loss.
    """
    count, worth, columns = removal.robot_count, removal.objective.worth, removal.columns
    alone = removal.objective.rise(
        removal.base[removal.slots], removal.exposure, columns[removal.slots]
    )
    order = np.lexsort((-np.bincount(removal.robots, alone, count), start))
    exposure = np.zeros((count, len(columns)))
    exposure[np.argsort(order)[removal.robots], removal.slots] = removal.exposure
    takeable = [tops.T.copy() for tops in _suffix_tops(exposure.T, removal.budget, 0.0)]
    best, best_value = start[order], removal.value(start)
    batch = max(1, _CELLS_AT_ONCE // max(len(columns), count))
    # (picks left, survivors, the first robot that may still be picked, floors)
    stack = [(removal.budget, np.ones((1, count), bool), np.zeros(1, np.intp), np.zeros(1))]
    while stack and max_cells > 0 and not deadline.passed:
        picks, alive, firsts, floors = stack.pop()
        promising = floors < best_value - margin(best_value)
        alive, firsts = alive[promising], firsts[promising]
        max_cells -= len(alive) * max(len(columns), count)
        totals = removal.base + alive @ exposure
        worths = worth(totals, columns)
        values = removal.settled + worths.sum(axis=1)
        if not picks:
            if values.min(initial=np.inf) < best_value:
                best, best_value = alive[values.argmin()], float(values.min())
            continue
        taken = takeable[picks][firsts]
        slopes = (worths - worth(np.maximum(totals - taken, 0), columns)) / (taken + (taken == 0))
        losses = np.where(np.arange(count) >= firsts[:, None], slopes @ exposure.T, -np.inf)
        reach = values[:, None] - losses - _suffix_tops(losses, picks - 1, -np.inf)[-1][:, 1:]
        nodes, victims = np.nonzero(reach < best_value - margin(best_value))
        children = alive[nodes]
        children[np.arange(len(nodes)), victims] = False
        for at in reversed(range(0, len(nodes), batch)):
            part = slice(at, at + batch)
            floors = reach[nodes[part], victims[part]]
            stack.append((picks - 1, children[part], victims[part] + 1, floors))
    floor = min([best_value, *(float(floors.min()) for *_, floors in stack)])
    return BestRemoval(best[np.argsort(order)], floor, not stack)


def _suffix_tops(values: FloatArray, most: int, too_few: float) -> list[FloatArray]:
    """tops[k][row, i]: the sum of the k largest in `values[row, i:]`.

    Where fewer than k remain, `too_few` is added to their sum.
    """
    tops = [np.zeros((len(values), values.shape[1] + 1))]
    for _ in range(most):
        top = np.full_like(tops[0], too_few)
        top[:, :-1] = np.maximum.accumulate((values + tops[-1][:, 1:])[:, ::-1], axis=1)[:, ::-1]
        tops.append(top)
    return tops
