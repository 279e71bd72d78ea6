"""All that the team knows as a round starts. None of it is ground truth about the targets."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

import planning
from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.defence import Verdict
from perception.tracker import Estimates, Forecast
from sim.vehicles.legs import progress


@dataclass(frozen=True, repr=False)
class Situation:
    """A planner finds this in `problem.situation`. It is plain data, with read-only arrays."""

    round: int  # that is about to be flown, from 1
    rounds: int  # of the whole mission
    time: float  # mission clock [s]
    arena: Box
    footprint: float  # side of each camera's square [m]
    frame_times: FloatArray  # (frames,) from the round's start; the last is its duration [s]
    alpha: int  # failures still guarded against
    stations: FloatArray  # (team, 3) where each drone's next leg starts [m]
    positions: FloatArray  # (team, 3) where each drone is [m]
    velocities: FloatArray  # (team, 3) [m/s]
    available: BoolArray  # (team,) false for a drone that has crashed or is silent
    attacked: tuple[tuple[int, ...], ...]  # for each earlier round, whose cameras were off
    estimates: Estimates
    forecast: Forecast  # at `frame_times`
    candidates: planning.Candidates  # their owners are robots: robot i is drones[i]
    verdict: Verdict = field(default_factory=Verdict)  # the defence's latest

    def __post_init__(self) -> None:
        """The mission flies from the same arrays, so a planner's `-=` must not reach them."""
        vars(self).update(_locked(vars(self)))
        for name in ("estimates", "forecast", "candidates"):
            part = vars(self)[name] = copy.copy(getattr(self, name))
            vars(part).update(_locked(vars(part)))

    @property
    def drones(self) -> tuple[int, ...]:
        """Those that fly, in the order of the planning problem's robots."""
        return tuple(np.flatnonzero(self.available).tolist())

    @property
    def options(self) -> list[dict[str, int]]:
        """For each drone, the number of each of its candidates by name; empty if it is lost."""
        options: list[dict[str, int]] = [{} for _ in self.available]
        drones = self.drones
        for number, robot in enumerate(self.candidates.owners.tolist()):
            options[drones[robot]][self.candidates.names[number]] = number
        return options

    @property
    def paths(self) -> FloatArray:
        """Where each candidate has its drone at `frame_times`, (candidates, frames, 2) [m]."""
        starts, ends = self.candidates.starts[:, None], self.candidates.ends[:, None]
        return starts + progress(self.frame_times / self.frame_times[-1])[:, None] * (ends - starts)

    def __repr__(self) -> str:
        return (
            f"Situation(round={self.round}, drones={self.drones}, alpha={self.alpha}, "
            f"{self.estimates.count:.1f} targets believed, {len(self.candidates.names)} candidates)"
        )


def _locked(fields: Mapping[str, object]) -> dict[str, object]:
    """A read-only view of each array."""
    views = {name: value.view() for name, value in fields.items() if isinstance(value, np.ndarray)}
    for view in views.values():
        view.flags.writeable = False
    return dict(views)
