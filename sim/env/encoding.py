"""Between the team's situation and a policy's arrays. Nothing here sees the truth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

import planning
from perception.arrays import BoolArray, FloatArray, IntArray
from sim.errors import InputError
from sim.mission.situation import Situation

Observation = dict[str, NDArray[Any]]
_LARGEST = 1e6  # no count or value of an objective is given as more


@dataclass(frozen=True)
class Encoding:
    """The environments use one, and with an equal one a trained policy becomes a planner."""

    actions: Sequence[str] = ("forward", "back", "left", "right")  # trajectory of each action
    cells: int = 16  # along each side of the belief's grid

    def space(self, team: int) -> dict[str, spaces.Space[Any]]:
        count = len(self.actions)
        return {
            "action_mask": spaces.Box(0, 1, (team, count), np.int8),
            "belief": spaces.Box(0, _LARGEST, (self.cells, self.cells)),
            "drones": spaces.Box(-1, 1, (team, 5)),
            "ends": spaces.Box(-1, 1, (team, count, 2)),
            "mission": spaces.Box(0, 1, (2,)),
            "worth": spaces.Box(0, _LARGEST, (team, count)),
        }

    def observe(self, situation: Situation, problem: planning.Problem | None) -> Observation:
        """The team's observation, which docs/learning.md explains."""
        numbers, team = self._trajectories(situation), len(situation.available)
        offered = numbers >= 0
        ends = np.repeat(situation.stations[:, None, :2], len(self.actions), axis=1)
        values = np.zeros(numbers.shape)
        if problem is not None:
            ends[offered] = situation.candidates.ends[numbers[offered]]
            values[offered] = problem.singles[numbers[offered]]
        flown = situation.round - 1
        drones = np.zeros((team, 5))
        drones[:, :2] = _scaled(situation.stations[:, :2], situation)
        drones[:, 2] = situation.available
        for back, column in ((1, 3), (2, 4)):
            drones[list(situation.attacked[-back]) if flown >= back else [], column] = 1
        arrays = {
            "belief": self._belief(situation).clip(0, _LARGEST),
            "drones": drones,
            "ends": _scaled(ends, situation),
            "mission": np.array([flown / situation.rounds, situation.alpha / team]),
            "worth": values.clip(0, _LARGEST),
        }
        return {
            "action_mask": _mask(offered).astype(np.int8),
            **{key: array.astype(np.float32) for key, array in arrays.items()},
        }

    def mask(self, situation: Situation) -> BoolArray:
        """(team, actions) which actions are allowed."""
        return _mask(self._trajectories(situation) >= 0)

    def choices(self, situation: Situation, actions: ArrayLike) -> list[str | None]:
        """The trajectory of each drone's action. A masked one gives the first that is on offer."""
        given, team, count = np.asarray(actions), len(situation.available), len(self.actions)
        whole = given.shape == (team,) and given.dtype.kind in "iu"
        if not whole or given.min() < 0 or given.max() >= count:
            raise InputError(
                f"actions={given.tolist()} must be a whole number from 0 to {count - 1} for each "
                f"of {team} drones."
            )
        return [
            name if (name := self.actions[action]) in own else next(iter(own), None)
            for action, own in zip(given.tolist(), situation.options, strict=True)
        ]

    def plan(self, situation: Situation, actions: ArrayLike) -> planning.Plan:
        """The actions as a planner returns them."""
        named = zip(self.choices(situation, actions), situation.options, strict=True)
        return planning.Plan([own[name] for name, own in named if name is not None])

    def _trajectories(self, situation: Situation) -> IntArray:
        """(team, actions) the candidate of each action, or -1 where it is not on offer."""
        return np.array([[own.get(name, -1) for name in self.actions] for own in situation.options])

    def _belief(self, situation: Situation) -> FloatArray:
        paths, cells = situation.forecast.paths, self.cells
        places = paths[:, paths.shape[1] // 2]
        inside = np.isfinite(places[:, 0])
        x, y = (
            ((_scaled(places[inside], situation).T + 1) * cells / 2).astype(int).clip(0, cells - 1)
        )
        counts = np.bincount(y * cells + x, situation.forecast.weights[inside], cells * cells)
        return counts.astype(float).reshape(cells, cells)


def _mask(offered: BoolArray) -> BoolArray:
    """A drone without a choice may be given any action, as samplers need at least one."""
    return offered | ~offered.any(axis=1, keepdims=True)


def _scaled(points: FloatArray, situation: Situation) -> FloatArray:
    """From -1 to 1 across the arena."""
    low, high = situation.arena.low, situation.arena.high
    return (2 * (points - low) / (high - low) - 1).clip(-1, 1)
