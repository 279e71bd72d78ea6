"""One round's max-min problem."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from planning import checks
from planning.arrays import BoolArray, FloatArray, IntArray
from planning.conflicts import Draft, conflicts_of
from planning.objectives.base import Objective


@dataclass(frozen=True)
class Horizon:
    """The next few rounds, in which each robot flies one route of several legs."""

    rounds: Sequence[Problem]  # one for each leg; in all of them, trajectory i is route i
    # (routes,) for each leg, a number that routes share if they agree up to and including it.
    # For the first leg it is the trajectory of the present problem.
    legs: Sequence[IntArray]


class Problem:
    """Choose one trajectory for each robot to maximise f after the worst loss of `alpha` robots.

    `owners[i]` is the robot, from 0, that can fly trajectory i. The `distributed` planner also
    needs `positions`, (robots, 2) [m]; `lookahead` needs `horizon`, called with a number of legs.
    `situation` is for planners that look past f: in a mission, all that the team believes.
    `conflicts`, (pairs, 2), are trajectories of which a plan may hold only one.
    """

    def __init__(
        self,
        objective: Objective,
        owners: ArrayLike,
        alpha: int,
        *,
        positions: ArrayLike | None = None,
        horizon: Callable[[int], Horizon] | None = None,
        situation: Any = None,
        conflicts: ArrayLike | None = None,
    ) -> None:
        if not isinstance(objective, Objective):
            raise ValueError(
                f"objective is a {type(objective).__name__}: wrap a matrix in ExpectedDetections, "
                "or a function in SetFunction."
            )
        self.objective = objective
        self.owners = checks.indices("owners", owners)
        self.owners.flags.writeable = False
        self.robot_count = _count_robots(self.owners, objective.trajectory_count)
        self.alpha = self._checked_alpha(alpha)
        self.positions = None if positions is None else checks.points("positions", positions)
        if self.positions is not None and len(self.positions) != self.robot_count:
            raise ValueError(
                f"positions has {len(self.positions)} rows: give one for each of "
                f"{self.robot_count} robots."
            )
        self.horizon = horizon
        self.situation = situation
        self.conflicts = (
            None if conflicts is None else conflicts_of(conflicts, self.owners, self.options)
        )

    @cached_property
    def options(self) -> list[IntArray]:
        """Each robot's trajectory numbers, in rising order."""
        order, ends = self.owners.argsort(kind="stable"), np.bincount(self.owners).cumsum()
        return [order[first:end] for first, end in pairwise([0, *ends.tolist()])]

    @cached_property
    def singles(self) -> FloatArray:
        """What each trajectory is worth alone: f({i}) - f({})."""
        return self.objective.singles(len(self.owners))

    def with_alpha(self, alpha: int) -> Problem:
        """The same problem with another number of failures."""
        other = copy.copy(self)
        other.alpha = self._checked_alpha(alpha)
        return other

    def among(self, trajectories: IntArray) -> Problem:
        """The choice among some of the trajectories, which are numbered anew in this order."""
        objective, owners = self.objective.among(trajectories), self.owners[trajectories]
        pairs = None
        if self.conflicts is not None:
            pairs = np.column_stack(self.conflicts.matrix[trajectories][:, trajectories].nonzero())
        return Problem(objective, owners, self.alpha, positions=self.positions, conflicts=pairs)

    def switched(self, chosen: IntArray, trajectory: int) -> IntArray | None:
        """An allowed plan with one choice changed. None if those in its way cannot make way."""
        if self.conflicts is not None:
            draft = Draft(self.conflicts, chosen)
            return draft.plan if draft.take(trajectory) else None
        other = chosen.copy()
        other[self.owners[trajectory]] = trajectory
        return other

    def values_after(self, chosen: IntArray, alive: BoolArray) -> FloatArray:
        """f of a plan after each of some attacks on `alpha` robots, (robots, attacks)."""
        shape = alive.shape[1], self.robot_count - self.alpha
        return self.objective.values(chosen[np.nonzero(alive.T)[1]].reshape(shape))

    def checked_plan(self, trajectories: ArrayLike) -> IntArray:
        """The trajectories as an array, if they are one for each robot in robot order."""
        chosen = checks.indices("trajectories", trajectories)
        if len(chosen) != self.robot_count:
            raise ValueError(
                f"trajectories has {len(chosen)} entries: give one for each of "
                f"{self.robot_count} robots."
            )
        owners = self.owners.take(chosen, mode="clip")
        wrong = np.flatnonzero((chosen >= len(self.owners)) | (owners != np.arange(len(chosen))))
        if len(wrong):
            robot = wrong[0]
            raise ValueError(
                f"trajectories[{robot}]={chosen[robot]} is not one of robot {robot}'s: "
                f"choose from {np.array2string(self.options[robot], separator=', ', threshold=20)}."
            )
        return chosen

    def _checked_alpha(self, alpha: int) -> int:
        if checks.whole("alpha", alpha) > self.robot_count:
            raise ValueError(
                f"alpha={alpha} is more than the {self.robot_count} robots: "
                f"choose 0 to {self.robot_count}."
            )
        return int(alpha)


def _count_robots(owners: IntArray, trajectory_count: int | None) -> int:
    if trajectory_count not in (None, len(owners)):
        raise ValueError(
            f"owners has {len(owners)} entries: give one for each of the objective's "
            f"{trajectory_count} trajectories."
        )
    if not len(owners):
        raise ValueError("owners is empty: a problem needs at least one robot.")
    robots = np.unique(owners)
    skipped = np.flatnonzero(robots != np.arange(len(robots)))
    if len(skipped):
        raise ValueError(
            f"owners gives robot {skipped[0]} no trajectory: number the robots from 0 without gaps."
        )
    return len(robots)
