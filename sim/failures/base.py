"""What can go wrong in a round."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import planning
from perception.box import Box
from perception.detector import Detections
from perception.tracker import Tracker
from sim.failures.risk import Risk
from sim.settings import Settings
from sim.world.cover import Cover
from sim.world.targets.motion import TargetState


@dataclass(frozen=True)
class Outage:
    """A camera that is off from `at` to the end of the round."""

    drone: int
    at: float = 0.0  # from the round's start [s]
    crash: bool = False  # the rotors stop too, for good


@dataclass(frozen=True)
class AttackContext:
    """What a failure may know once the plan is made."""

    round: int  # from 1
    duration: float  # of the round [s]
    drones: tuple[int, ...]  # those that fly; robot i of the problem is drones[i]
    problem: planning.Problem  # on the beliefs; its alpha is what is left of `attack.budget`
    trajectories: tuple[int, ...]  # the plan
    true_problem: Callable[[], planning.Problem]  # the same on the targets' true future paths


@dataclass(frozen=True)
class ReportContext:
    """What a failure may know as the cameras report, in each frame."""

    looks: Mapping[int, Detections]  # what each working camera has found
    targets: TargetState  # ground truth
    arena: Box
    tracker: Tracker  # the team's, before these looks; to read or to copy


@dataclass(frozen=True)
class Lie:
    kind: str  # a word for the video
    detections: Detections  # reported in place of the true ones


class Failure:
    """Override what applies. By itself, this is a run in which nothing fails."""

    exact: bool | None = None  # the last attack is a proven worst case; None if none is claimed

    def check(self, settings: Settings) -> None:
        """Raise ValueError, before the run, if this failure does not fit the settings."""

    def cover(self, arena: Box, rng: np.random.Generator) -> Cover | None:
        """What hangs between the cameras and the ground."""
        return None

    def risk(self, arena: Box) -> Risk | None:
        """What the planner may know of the danger, as each round starts."""
        return None

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        return ()

    def lies(self, context: ReportContext, rng: np.random.Generator) -> Mapping[int, Lie]:
        """By camera."""
        return {}


class Jamming(Failure):
    """Switches off the cameras that an attacker of the `planning` package picks."""

    def __init__(self, attacker: planning.Attacker) -> None:
        self._attacker = attacker

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        hit = self._attacker.attack(self._problem(context), context.trajectories, rng)
        self.exact = None if hit.lower_bound is None else hit.exact
        return [Outage(context.drones[robot]) for robot in hit.robots]

    def _problem(self, context: AttackContext) -> planning.Problem:
        return context.problem
