"""study.json: every run of a study, spelled out. Its fields are a stored format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sim.results.comparison import Panel, Value

FORMAT = 1


@dataclass(frozen=True)
class Condition:
    """One planner under one configuration, which is run once for each seed."""

    name: str  # ends in a digest of the configuration
    planner: str
    label: str  # the swept setting and its value
    config: dict[str, Any]  # a run's configuration, or a static study's panels
    places: list[tuple[int, Value, int]]  # panel, value, and which of a run's measurements it shows


@dataclass(frozen=True)
class Manifest:
    title: str
    description: str
    kind: str
    seeds: list[int]
    filmed_seeds: list[int]
    planners: list[str]
    baseline: str
    metrics: list[str]
    panels: list[Panel]
    conditions: list[Condition]
    definition: dict[str, Any]  # the study's YAML
    overrides: list[str]  # typed on the command line
    sources: dict[str, str]  # digests of the code and data that results depend on
    versions: dict[str, str]

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Manifest:
        panels = [Panel(**panel) for panel in plain["panels"]]
        conditions = [Condition(**condition) for condition in plain["conditions"]]
        return cls(**{**plain, "panels": panels, "conditions": conditions})

    @property
    def runs(self) -> dict[str, tuple[Condition, int]]:
        """By name, seed after seed, so that a study cut short has still compared every planner."""
        return {
            f"{condition.name}_seed{seed}": (condition, seed)
            for seed in self.seeds
            for condition in self.conditions
        }
