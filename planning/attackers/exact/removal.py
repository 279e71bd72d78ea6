"""What an attack on one plan can change, with everything else cut away."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.arrays import BoolArray, FloatArray, IntArray, row_entries, set_keys, sums_by
from planning.objectives.separable import SeparableObjective


@dataclass(frozen=True)
class BestRemoval:
    """The best attack that a method found, and how much lower the worst could be."""

    alive: BoolArray  # (robots,)
    floor: float  # proven, on the value that any attack leaves
    exact: bool


class RemovalProblem:
    """The choice of `budget` victims among the `free` robots, while the `kept` ones survive.

    Here robots are numbered by their place in `free`, and slots number the columns that can
    lose value. Entries run slot by slot, and robot by robot within a slot.
    """

    def __init__(
        self, objective: SeparableObjective, free: IntArray, kept: IntArray, budget: int
    ) -> None:
        """`free` and `kept` hold the robots' trajectories."""
        self.objective, self.robot_count, self.budget = objective, len(free), budget
        width = objective.column_count
        base = sums_by(*row_entries(objective.exposure, kept)[1:], width)
        robots, columns, exposure = row_entries(objective.exposure, free)
        order = np.argsort(columns, kind="stable")
        robots, columns, exposure = robots[order], columns[order], exposure[order]
        beyond_budget = np.arange(len(columns)) - np.searchsorted(columns, columns) >= budget
        safe = exposure[np.lexsort((-exposure, columns))] * beyond_budget
        every = np.arange(width)
        most = objective.worth(base + sums_by(columns, exposure, width), every)
        at_stake = objective.worth(base + sums_by(columns, safe, width), every) < most
        entries = at_stake[columns]
        self.settled = float(most[~at_stake].sum())  # the value that no attack changes
        self.columns = np.flatnonzero(at_stake)  # (slots,)
        self.base = base[at_stake]  # (slots,) exposure from the kept robots
        self.slots = (np.cumsum(at_stake) - 1)[columns[entries]]  # (entries,)
        self.robots, self.exposure = robots[entries], exposure[entries]  # (entries,)
        self.degrees = np.bincount(self.slots)  # (slots,) how many robots watch each
        self.starts = np.cumsum(self.degrees) - self.degrees  # (slots,) first entry of each

    @cached_property
    def groups(self) -> tuple[IntArray, IntArray]:
        """Slots with the same watchers form a group: a slot of each group, and each slot's."""
        keys = set_keys(self.robots, self.starts, self.robot_count)
        return np.unique(keys, return_index=True, return_inverse=True)[1:]

    def worths(self, alive: BoolArray) -> FloatArray:
        """Each slot's value with these survivors."""
        totals = sums_by(self.slots, self.exposure * alive[self.robots], len(self.columns))
        return self.objective.worth(self.base + totals, self.columns)

    def value(self, alive: BoolArray) -> float:
        return self.settled + float(self.worths(alive).sum())

    def chain(self, ranks: IntArray) -> FloatArray:
        """Each entry's gain when a slot's watchers join by rising rank, (entries,) from 0.

        By submodularity, any survivors keep at least the sum of their entries' gains.
        """
        order = np.argsort(self.slots * (ranks.max(initial=0) + 1) + ranks, kind="stable")
        exposure = self.exposure[order]
        before = np.cumsum(exposure) - exposure
        before += (self.base - before[self.starts])[self.slots]
        gains = np.empty(len(order))
        gains[order] = self.objective.rise(before, exposure, self.columns[self.slots])
        return gains
