"""The criteria of a validation, judged from what its two runs left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from sim.typed import Between

_NonNegative = Annotated[float, Between(0)]


@dataclass(frozen=True)
class Limits:
    """conf/validate.yaml gives the units and defaults."""

    planning_deadline: _NonNegative
    setpoint_gap: _NonNegative
    telemetry_gap: _NonNegative
    flight_error: _NonNegative
    separation: _NonNegative
    fence: _NonNegative
    tracked: _NonNegative


@dataclass(frozen=True)
class Evidence:
    rounds: int  # that were to be flown
    link: Mapping[str, Any]  # summary.json of the run over the link
    lockstep: Mapping[str, Any] | None  # likewise, of as many rounds as that run finished
    drones: Sequence[Mapping[str, Any]]  # from link.json
    planning_seconds: Sequence[float]
    warnings: Sequence[str] = ()  # of the preflight check


@dataclass(frozen=True)
class Criterion:
    name: str
    meaning: str
    unit: str
    bound: Literal["at most", "at least"]
    limit: float | None
    measured: float | None
    applies: bool = True

    @property
    def passed(self) -> bool:
        """What could not be measured has not passed."""
        if self.measured is None or self.limit is None:
            return not self.applies
        return (
            self.measured <= self.limit if self.bound == "at most" else self.measured >= self.limit
        )

    @property
    def verdict(self) -> str:
        if not self.applies:
            return "not applicable"
        if self.measured is None or self.limit is None:
            return "not measured"
        return "pass" if self.passed else "fail"


def judge(evidence: Evidence, limits: Limits, team_size: int) -> list[Criterion]:
    link, drones = evidence.link, evidence.drones
    flight = link["flight"] if link["sim_seconds"] else {}
    lockstep = evidence.lockstep["mean"]["tracked"] if evidence.lockstep else None

    def worst(key: str) -> float | None:
        return max((drone[key] for drone in drones if drone[key] is not None), default=None)

    def at_most(name: str, meaning: str, unit: str, measured: float | None) -> Criterion:
        return Criterion(name, meaning, unit, "at most", getattr(limits, name), measured)

    slowest_plan = max(evidence.planning_seconds, default=None)
    # A replayed file can end in an earlier round here, because planning takes mission time.
    due = link["rounds_completed"] if link["status"] == "complete" else evidence.rounds
    return [
        Criterion("completed", "Rounds flown", "", "at least", due, link["rounds_completed"]),
        at_most("planning_deadline", "Slowest plan", "s", slowest_plan),
        at_most("setpoint_gap", "Longest set-point gap", "s", worst("longest_setpoint_gap_s")),
        at_most("telemetry_gap", "Longest telemetry gap", "s", worst("longest_telemetry_gap_s")),
        at_most("flight_error", "Largest flight error", "m", flight.get("max_error_m")),
        Criterion(
            "separation",
            "Least separation",
            "m",
            "at least",
            limits.separation,
            flight.get("min_separation_m"),
            applies=team_size > 1,
        ),
        at_most("fence", "Farthest outside the fence", "m", worst("fence_excess_m")),
        Criterion(
            "tracked",
            f"Targets a round, against {limits.tracked:g} of lockstep's",
            "",
            "at least",
            None if lockstep is None else limits.tracked * lockstep,
            link["mean"]["tracked"],
        ),
        Criterion(
            "landed",
            "Drones seen to land",
            "",
            "at least",
            team_size,
            sum(drone["landed"] is True for drone in drones),
        ),
        Criterion(
            "joined",
            "Drones that joined the plan",
            "",
            "at least",
            team_size,
            sum(drone["fence_excess_m"] is not None for drone in drones),
        ),
    ]
