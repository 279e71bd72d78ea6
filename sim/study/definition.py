"""A study as its YAML file states it. conf/study.yaml explains each key."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from sim.errors import InputError
from sim.report.labels import METRICS
from sim.study.static import STATIC_METRICS, Region
from sim.typed import Between, convert

MAX_SEEDS = 10_000
MAX_PANELS = 24
MAX_RUNS = 100_000
_MISSION_METRICS = ("tracked", "held", "unseen_seconds", "attack_rate")


@dataclass(frozen=True)
class PanelDefinition:
    title: str = ""
    sweep: str = ""
    overrides: tuple[str, ...] = ()
    label: str = ""


@dataclass(frozen=True)
class Entrant:
    """One of the planners compared."""

    name: str
    overrides: tuple[str, ...] = ()
    node: Mapping[str, Any] | None = None  # replaces the configuration's `planner`


@dataclass(frozen=True)
class Definition:
    title: str | None
    description: str
    kind: Literal["mission", "static"]
    seeds: Annotated[int, Between(1, MAX_SEEDS)]
    planners: object  # read by `entrants`, since checking a `_target_` would build it
    baseline: str | None
    overrides: tuple[str, ...]
    panels: tuple[PanelDefinition, ...]
    metrics: tuple[str, ...] | None
    videos: Annotated[int, Between(0)]
    region: Region
    accept_changed_code: bool
    jobs: Annotated[int, Between(1, MAX_RUNS)] | None = None

    def __post_init__(self) -> None:
        names = [entrant.name for entrant in self.entrants]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"study.planners has {repeated[0]} twice: give each its own name.")
        if len(self.panels) > MAX_PANELS:
            raise InputError(f"study.panels has {len(self.panels)}: the limit is {MAX_PANELS}.")
        static = self.kind == "static"
        valid = [metric for metric in METRICS if (metric in STATIC_METRICS) == static]
        if unknown := [metric for metric in self.drawn_metrics if metric not in valid]:
            raise InputError(f"study.metrics has {unknown[0]}: choose from {', '.join(valid)}.")

    @property
    def entrants(self) -> list[Entrant]:
        if not isinstance(self.planners, list) or not self.planners:
            raise InputError(f"study.planners={self.planners} must be a list, as [greedy,refined].")
        return [_entrant(entry, f"study.planners[{i}]") for i, entry in enumerate(self.planners)]

    @property
    def drawn_metrics(self) -> list[str]:
        default = ["covered"] if self.kind == "static" else list(_MISSION_METRICS)
        return list(dict.fromkeys(self.metrics or default))


def _entrant(entry: object, key: str) -> Entrant:
    if isinstance(entry, str):
        return Entrant(entry, (f"planner={entry}",))
    if not isinstance(entry, Mapping) or entry.get("name") in (None, ""):
        raise InputError(f"{key} must be a planner's name, or have a key `name`.")
    node = dict(entry)
    name = str(node.pop("name"))
    overrides = convert(node.pop("overrides", []), tuple[str, ...], f"{key}.overrides")
    if "_target_" not in node and (node or not overrides):
        raise InputError(
            f"{key} needs `_target_` beside its options, or `overrides` alone, "
            "as in [planner=refined, tracker=particle]."
        )
    return Entrant(name, overrides, node or None)
