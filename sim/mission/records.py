"""What the loop tells its observers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.camera import Frame
from perception.defence import Verdict
from perception.detector import Detections
from perception.tracker import Estimates
from sim.vehicles.fleet import FlightState
from sim.vehicles.legs import Legs
from sim.world.targets.motion import TargetState

LOST = "lost"  # stands in for the choice of a drone that has crashed or is silent


@dataclass(frozen=True)
class PlanRecord:
    """A round is planned, and its legs start."""

    round: int  # from 1
    legs: Legs
    choices: tuple[str, ...]  # for each drone; "lost" for one that was not planned for
    planning_seconds: float  # wall time from the beliefs to the plan


@dataclass(frozen=True)
class Shot:
    """One working camera's image, and what the detector made of it."""

    frame: Frame | None  # None with sensing=geometric
    detections: Detections  # as reported
    lie: str | None = None  # the kind that the attack told
    honest: Detections | None = None  # what the detector had found, where the report is a lie


@dataclass(frozen=True)
class Tally:
    """The round so far. The counts include targets that have since left."""

    marks: BoolArray  # (targets,) which of those now in the arena are tracked
    tracked: int
    present: int


NO_TALLY = Tally(np.zeros(0, dtype=bool), 0, 0)


@dataclass(frozen=True)
class FrameRecord:
    """One instant, after the tracker has taken in its images."""

    round: int
    flight: FlightState
    setpoints: FloatArray  # (drones, 3) where the legs want the drones [m]
    targets: TargetState  # ground truth
    shots: Mapping[int, Shot]  # by working camera; fixed cameras are numbered after the drones
    estimates: Estimates
    tally: Tally
    verdict: Verdict = field(default_factory=Verdict)

    @property
    def lies(self) -> dict[int, str]:
        """The kind of lie that each lying camera told."""
        return {camera: shot.lie for camera, shot in self.shots.items() if shot.lie is not None}


@dataclass(frozen=True)
class RoundRecord:
    """One row of rounds.csv, whose columns docs/outputs.md explains. None is an empty cell."""

    round: int
    choices: tuple[str, ...]
    attacked: tuple[int, ...]
    expected_unattacked: float
    expected: float
    attack_rate: float
    tracked: int
    guaranteed: int
    true_count: int
    estimated_count: float
    gospa: float
    theorem_ratio: float | None
    curvature_exact: bool | None
    worst_case_exact: bool
    upper_bound: float | None
    evaluations: int | None
    messages: int | None
    held: int = 0
    unseen_seconds: float | None = None
    distrusted: tuple[int, ...] = ()
    repaired: int | None = None


class Observer:
    """Override what you need. An interrupt waits until these calls return."""

    reads_tally = True  # where no observer does, frames come with `NO_TALLY`, and are scored faster

    def on_start(self, flight: FlightState, targets: TargetState) -> None:
        """The drones are at their stations, at time 0."""

    def on_plan(self, record: PlanRecord) -> None:
        """The drones are about to fly."""

    def on_frame(self, record: FrameRecord) -> None:
        """The cameras have taken an image."""

    def on_round(self, record: RoundRecord) -> None:
        """A round has ended."""

    def close(self) -> None:
        """The run has ended, for whatever reason."""
