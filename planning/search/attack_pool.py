"""One plan under each of a pool of attacks, kept up to date as robots switch trajectories."""

from __future__ import annotations

import numpy as np

from planning.arrays import BoolArray, FloatArray, IntArray, row_entries
from planning.deadline import Deadline
from planning.objectives.separable import SeparableObjective
from planning.problem import Problem

_MAX_TOTALS = 4 * 10**6  # columns times attacks


class AttackPool:
    """Works on any objective, by calling it. A place is an index into one robot's options."""

    def __init__(self, problem: Problem, chosen: IntArray, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        self.capacity = 24  # attacks worth keeping
        self.chosen = chosen.copy()  # (robots,)
        self.alive = np.zeros((len(chosen), 0), dtype=bool)  # (robots, attacks)
        self.values = np.zeros(0)  # (attacks,) what each leaves

    def load(self, alive: BoolArray) -> None:
        """Replace the attacks."""
        self.alive = alive.copy()
        self.values = self._called(self.chosen, alive)

    def admit(self, fresh: BoolArray) -> None:
        """Add attacks, and drop the oldest beyond the capacity."""
        alive = np.hstack([fresh, self.alive])
        distinct = {fates.tobytes(): place for place, fates in enumerate(alive.T)}
        self.load(alive[:, list(distinct.values())[: self.capacity]])

    def outcomes(self, robot: int) -> FloatArray:
        """(places, attacks): the values if the robot flew each of its trajectories."""
        gains = self.gains(robot)
        return np.asarray(self.values + (gains - gains[self.place(robot)]) * self.alive[robot])

    def switch(self, robot: int, place: int, outcomes: FloatArray) -> None:
        if place != self.place(robot):
            self.move(robot, place, self.alive[robot])
            self.values = outcomes[place]

    def values_of(self, other: IntArray) -> FloatArray:
        """(attacks,): what each would leave of another plan."""
        return self._called(other, self.alive)

    def gains(self, robot: int) -> FloatArray:
        """(places, attacks): what each trajectory adds if the robot survives, plus a constant."""
        options, spared = self._problem.options[robot], self.alive[robot]
        gains, trial = np.zeros((len(options), len(spared))), self.chosen.copy()
        for place, trajectory in enumerate(options):
            trial[robot] = trajectory
            gains[place, spared] = self._called(trial, self.alive[:, spared])
        return gains

    def place(self, robot: int) -> int:
        return int(self._problem.options[robot].searchsorted(self.chosen[robot]))

    def move(self, robot: int, place: int, spared: BoolArray) -> None:
        """Give the robot another trajectory, and another fate in each attack. Leaves `values`."""
        self.chosen[robot] = self._problem.options[robot][place]
        self.alive[robot] = spared

    def _called(self, chosen: IntArray, alive: BoolArray) -> FloatArray:
        """f may be slow, so past the deadline it is no longer called and zeros stand in."""
        values = np.zeros(alive.shape[1])
        for attack, fates in enumerate(alive.T):
            if not self._deadline.passed:
                values[attack] = self._problem.objective.values(chosen[fates][None])[0]
        return values


class SeparableAttackPool(AttackPool):
    """Touches only the columns that the moving robot can see."""

    def __init__(self, problem: Problem, chosen: IntArray, deadline: Deadline) -> None:
        super().__init__(problem, chosen, deadline)
        assert isinstance(problem.objective, SeparableObjective)
        self._objective = problem.objective
        self.capacity = min(max(_MAX_TOTALS // (self._objective.column_count + 1), 16), 128)
        self._blocks: dict[int, tuple[IntArray, FloatArray]] = {}

    def load(self, alive: BoolArray) -> None:
        self.alive = alive.copy()
        self._totals = self._objective.exposure[self.chosen].T @ alive  # (columns, attacks)
        every = np.arange(len(self._totals))[:, None]
        self.values = self._objective.worth(self._totals, every).sum(axis=0)

    def values_of(self, other: IntArray) -> FloatArray:
        robots = np.flatnonzero(other != self.chosen)
        swapped = np.concatenate([other[robots], self.chosen[robots]])
        places, seen, exposure = row_entries(self._objective.exposure, swapped)
        columns, slots = np.unique(seen, return_inverse=True)
        change = np.zeros((len(columns), 2 * len(robots)))
        change[slots, places] = exposure
        fates, before = self.alive[robots].astype(float), self._totals[columns]
        after = (before + change @ np.vstack([fates, -fates])).clip(0)
        worth = self._objective.worth
        gains = worth(after, columns[:, None]) - worth(before.clip(0), columns[:, None])
        return np.asarray(self.values + gains.sum(axis=0))

    def gains(self, robot: int) -> FloatArray:
        """What each trajectory adds to the other survivors, whatever the robot's own fate."""
        columns, rows = self._block(robot)
        others = self._totals[columns] - rows[self.place(robot), :, None] * self.alive[robot]
        return self._objective.rises(others, rows, columns)

    def move(self, robot: int, place: int, spared: BoolArray) -> None:
        columns, rows = self._block(robot)
        fates = np.array([spared, self.alive[robot]], dtype=float)
        fates[1] *= -1
        self._totals[columns] += rows[[place, self.place(robot)]].T @ fates
        super().move(robot, place, spared)

    def _block(self, robot: int) -> tuple[IntArray, FloatArray]:
        """The columns within the robot's reach, and its trajectories' exposure of them."""
        if robot not in self._blocks:
            options = self._problem.options[robot]
            places, seen, exposure = row_entries(self._objective.exposure, options)
            columns, slots = np.unique(seen, return_inverse=True)
            rows = np.zeros((len(options), len(columns)))
            rows[places, slots] = exposure
            self._blocks[robot] = columns, rows
        return self._blocks[robot]


def pool_for(problem: Problem, chosen: IntArray, deadline: Deadline) -> AttackPool:
    kind = SeparableAttackPool if isinstance(problem.objective, SeparableObjective) else AttackPool
    return kind(problem, chosen, deadline)


def soft_minimum(outcomes: FloatArray, softness: float) -> FloatArray:
    """Of each row. It also falls with the number of values near the least, which breaks ties."""
    least = outcomes.min(axis=1)
    ties = np.exp((least[:, None] - outcomes) / softness).sum(axis=1)
    return np.asarray(least - softness * np.log(ties))
