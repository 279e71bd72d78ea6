"""What a report is made from, whether it comes from a study or from loose runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Value = str | float  # of the setting along a panel's x axis
Metrics = Mapping[str, float]


@dataclass(frozen=True)
class Panel:
    """The planners compared at each value of one setting."""

    title: str
    setting: str  # the key that varies; empty if none does
    label: str  # of the x axis, with its unit
    values: Sequence[Value]
    pooled: bool = False  # tables show the mean over all values


@dataclass(frozen=True)
class Observation:
    """One planner on one seed at one point of a panel. Its rounds are already averaged."""

    panel: int  # place in Comparison.panels
    value: Value
    planner: str
    seed: int
    status: str
    metrics: Metrics  # empty unless the status is "complete"


@dataclass(frozen=True)
class Run:
    name: str
    folder: Path
    condition: str  # the settings that tell it from other runs of its planner
    planner: str
    seed: int | None  # None if its files cannot be read
    status: str  # only "complete" counts
    problem: str = ""
    video: Path | None = None


@dataclass(frozen=True)
class Comparison:
    title: str
    description: str
    panels: Sequence[Panel]
    planners: Sequence[str]
    baseline: str  # the planner from which paired differences are taken
    metrics: Sequence[str]  # those to draw; the first is the headline
    observations: Sequence[Observation]
    runs: Sequence[Run]
    configuration: Mapping[str, object]  # plain data under headings
    versions: Mapping[str, str]
