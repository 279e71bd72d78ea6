"""Pairs of trajectories that no plan may hold together, and plans that respect them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planning import checks, highs
from planning.arrays import BoolArray, IntArray, row_entries
from planning.deadline import NEVER

_TRIALS = 60  # trajectories tried for the robots that make way for one choice


class Conflicts:
    """A graph on the trajectories. An allowed plan holds no two that it joins."""

    def __init__(self, pairs: IntArray, owners: IntArray, options: Sequence[IntArray]) -> None:
        self.pairs, self.owners, self.options = pairs, owners, options
        both = np.concatenate([pairs, pairs[:, ::-1]])
        shape = len(owners), len(owners)
        self.matrix = sparse.csr_array((np.ones(len(both), dtype=bool), tuple(both.T)), shape)
        self._starts: list[int] = self.matrix.indptr.tolist()
        self._rivals: IntArray = self.matrix.indices.astype(np.intp)
        self.fallback = self._some_plan()  # (robots,) an allowed plan

    def rivals(self, trajectory: int) -> IntArray:
        return self._rivals[self._starts[trajectory] : self._starts[trajectory + 1]]

    def clashes(self, chosen: IntArray) -> IntArray:
        """For every trajectory, how many of the chosen ones it conflicts with."""
        return np.bincount(row_entries(self.matrix, chosen)[1], minlength=len(self.owners))

    def allows(self, chosen: ArrayLike) -> bool:
        plan = np.asarray(chosen, dtype=np.intp)
        return not self.clashes(plan)[plan].any()

    def blocked(self, chosen: IntArray, robot: int) -> BoolArray:
        """Which of the robot's options conflict with the others' choices."""
        own = self.options[robot]
        return np.array([(chosen[self.owners[r]] == r).any() for r in map(self.rivals, own)])

    def _some_plan(self) -> IntArray:
        """Each robot's last trajectory of those with no conflict, or else its last, as hover is."""
        free = np.diff(self._starts) == 0
        plan = np.array(
            [own[free[own]][-1] if free[own].any() else own[-1] for own in self.options]
        )
        if self.allows(plan):
            return plan
        count, robots, rows = len(self.owners), len(self.options), len(self.pairs)
        places = np.concatenate([self.owners, robots + np.arange(rows).repeat(2)])
        entries = places, np.concatenate([np.arange(count), self.pairs.ravel()])
        matrix = sparse.csr_array((np.ones(len(places)), entries))
        limits = (np.arange(robots + rows) < robots).astype(float), np.ones(robots + rows)
        found = highs.minimise(np.zeros(count), matrix, limits, (0, 1), count, NEVER).x
        if found is None:
            raise ValueError("conflicts allow no plan: give the robots more trajectories.")
        chosen = np.flatnonzero(found > 0.5)
        return chosen[np.argsort(self.owners[chosen])]


class Draft:
    """An allowed plan in which robots fix their choices one by one.

    Those that have yet to choose keep a place in reserve, so none is left without a trajectory.
    """

    def __init__(self, conflicts: Conflicts, plan: IntArray | None = None) -> None:
        self._conflicts = conflicts
        self.plan = (conflicts.fallback if plan is None else plan).copy()
        self._barred = np.zeros(len(conflicts.owners), dtype=np.intp)  # by how many fixed choices
        self._trials = 0

    def take(self, trajectory: int) -> bool:
        """Fix a robot's choice, if a short search finds other places for those in its way."""
        if self._barred[trajectory]:
            return False
        self._trials = _TRIALS
        if not self._place(trajectory, []):
            return False
        self._barred[self._conflicts.rivals(trajectory)] += 1
        return True

    def take_first(self, trajectories: Iterable[int]) -> int:
        """Fix the first that can be taken. All of one robot's are offered, so there is one."""
        return next(trajectory for trajectory in trajectories if self.take(trajectory))

    def _in_the_way(self, trajectory: int) -> list[int]:
        rivals = self._conflicts.rivals(trajectory)
        robots = self._conflicts.owners[rivals]
        return [*robots[self.plan[robots] == rivals].tolist()]

    def _place(self, trajectory: int, waiting: list[int]) -> bool:
        """Depth first: each displaced robot tries the trajectories that displace the fewest."""
        conflicts = self._conflicts
        robot, rivals = conflicts.owners[trajectory], conflicts.rivals(trajectory)
        waiting = list(dict.fromkeys(waiting + self._in_the_way(trajectory)))
        before, self.plan[robot] = self.plan[robot], trajectory
        if not waiting:
            return True
        self._barred[rivals] += 1
        own, placed = conflicts.options[waiting[0]], False
        options = own[self._barred[own] == 0][:_TRIALS].tolist()
        for option in sorted(options, key=lambda option: len(self._in_the_way(option))):
            self._trials -= 1
            if self._trials < 0 or (placed := self._place(option, waiting[1:])):
                break
        self._barred[rivals] -= 1
        if not placed:
            self.plan[robot] = before
        return placed


def conflicts_of(
    pairs: ArrayLike, owners: IntArray, options: Sequence[IntArray]
) -> Conflicts | None:
    """From a caller's pairs of trajectory numbers. None where they rule nothing out."""
    given = checks.numbers("conflicts", pairs)
    if given.size and (given.ndim != 2 or given.shape[1] != 2):
        raise ValueError(f"conflicts has shape {given.shape}: give rows of two trajectory numbers.")
    checked = checks.indices("conflicts", given.ravel()).reshape(-1, 2)
    if checked.max(initial=0) >= len(owners):
        raise ValueError(
            f"conflicts names trajectory {checked.max()}: choose 0 to {len(owners) - 1}."
        )
    checked = checked[owners[checked[:, 0]] != owners[checked[:, 1]]]
    return Conflicts(checked, owners, options) if len(checked) else None
