"""Greedy choice of one trajectory a robot, evaluating as few gains as possible.

Gains only fall as the set grows, so a fresh gain that tops every stale one is the largest. Ties go
to the lowest trajectory number.
"""

from __future__ import annotations

import heapq

import numpy as np

from planning.arrays import IntArray, row_entries, sums_by
from planning.conflicts import Draft
from planning.objectives.detections import ExpectedDetections
from planning.problem import Problem

_MANY = 400  # trajectories, from which batches are faster than a heap
_BATCH_PER_PICK = 32  # keeps batches small where robots overlap so much that few are picked


def lazy_greedy(
    problem: Problem, trajectories: IntArray, draft: Draft | None = None
) -> tuple[IntArray, int]:
    """The choices of the owners of `trajectories`, and how many gains were evaluated anew."""
    objective = problem.objective
    if draft is None and isinstance(objective, ExpectedDetections) and len(trajectories) >= _MANY:
        return _in_batches(problem, objective, trajectories)
    return _one_by_one(problem, trajectories, draft)


def _one_by_one(
    problem: Problem, trajectories: IntArray, draft: Draft | None
) -> tuple[IntArray, int]:
    if not len(trajectories):
        return trajectories, 0
    owners = problem.owners[trajectories].tolist()
    losses = (-problem.singles[trajectories]).tolist()
    # (-gain, trajectory, robot, how many were chosen when the gain was evaluated)
    heap = list(zip(losses, trajectories.tolist(), owners, [0] * len(owners), strict=True))
    heapq.heapify(heap)
    waiting = set(owners)
    selection = problem.objective.selection()
    chosen: list[int] = []
    evaluations = 0
    while waiting and heap:
        _, trajectory, robot, evaluated_at = heap[0]
        if robot not in waiting:
            heapq.heappop(heap)
        elif evaluated_at < len(chosen):
            evaluations += 1
            heapq.heapreplace(heap, (-selection.gain(trajectory), trajectory, robot, len(chosen)))
        elif draft is None or draft.take(trajectory):
            selection.add(trajectory)
            chosen.append(trajectory)
            waiting.remove(robot)
        else:
            heapq.heappop(heap)
    if draft is not None:  # these were moved to a trajectory that they had been refused
        chosen += [draft.take_first([draft.plan[robot]]) for robot in sorted(waiting)]
    return np.array(chosen), evaluations


def _in_batches(
    problem: Problem, objective: ExpectedDetections, waiting: IntArray
) -> tuple[IntArray, int]:
    """The same choices, many at a time.

    A trajectory that outranks all that share its robot or a target is sure to be picked, whatever
    is picked elsewhere first.
    """
    gains, missed = problem.singles.copy(), objective.weights.copy()
    placed = np.zeros(problem.robot_count, dtype=bool)
    by_target, by_robot = np.zeros(len(missed), np.intp), np.zeros(len(placed), np.intp)
    chosen, evaluations, size = [], 0, len(waiting) // 2
    while len(waiting):
        waiting = waiting[np.lexsort((waiting, -gains[waiting]))]
        batch = waiting[:size]
        places, targets, chances = row_entries(objective.p, batch)
        at_stake = chances * missed[targets]
        gains[batch] = sums_by(places, at_stake, len(batch))
        evaluations += len(batch)

        rivals = waiting[: size + 1]  # the one after the batch stands for all the stale ones
        ranks = np.argsort(np.lexsort((rivals, -gains[rivals])))
        picked = ranks[:size] < (ranks[size] if len(rivals) > size else size)
        robots, entry_ranks = problem.owners[batch], ranks[places]
        by_robot[robots] = by_target[targets] = len(rivals)  # will hold the first rank in each
        np.minimum.at(by_robot, robots, ranks[:size])
        np.minimum.at(by_target, targets, entry_ranks)
        picked &= by_robot[robots] == ranks[:size]
        picked[places[(by_target[targets] < entry_ranks) & (at_stake > 0)]] = False

        entries = np.flatnonzero(picked[places])
        missed[targets[entries]] *= 1 - chances[entries]
        placed[robots[picked]] = True
        chosen.append(batch[picked])
        waiting = waiting[~placed[problem.owners[waiting]]]
        size = min(_BATCH_PER_PICK * (len(chosen[-1]) + 1), len(waiting) // 2 + _BATCH_PER_PICK)
    return np.concatenate(chosen), evaluations
