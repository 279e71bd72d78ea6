"""Means and paired differences. The seed is the unit: rounds within a run are correlated."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from scipy.special import stdtrit

from sim.results.comparison import Observation, Value

CONFIDENCE = 0.95
BySeed = Mapping[int, float]


@dataclass(frozen=True)
class Estimate:
    mean: float  # NaN without any seed
    margin: float  # half of Student's t interval; NaN with fewer than two seeds
    seeds: int

    @property
    def excludes_zero(self) -> bool:
        return abs(self.mean) > self.margin

    def text(self, sign: str = "") -> str:
        if math.isnan(self.mean):
            return "no data"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:.2f}"
        return f"{self.mean:{sign}.2f}{margin}"


def estimate(by_seed: BySeed) -> Estimate:
    values = list(by_seed.values())
    count = len(values)
    if count < 2:
        return Estimate(values[0] if values else math.nan, math.nan, count)
    quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
    return Estimate(fmean(values), quantile * stdev(values) / math.sqrt(count), count)


def paired(first: BySeed, second: BySeed) -> dict[int, float]:
    """First minus second, on the seeds that both have."""
    return {seed: first[seed] - second[seed] for seed in first if seed in second}


class Samples:
    """Looks up one number for each seed."""

    def __init__(self, observations: Iterable[Observation]) -> None:
        self._cells: dict[tuple[int, Value, str], list[Observation]] = defaultdict(list)
        for seen in observations:
            self._cells[seen.panel, seen.value, seen.planner].append(seen)

    def by_seed(self, panel: int, values: Sequence[Value], planner: str, metric: str) -> BySeed:
        """Each seed's mean over `values`. A seed that lacks one of them is left out."""
        found: dict[int, list[float]] = defaultdict(list)
        for value in values:
            for seen in self._cells[panel, value, planner]:
                if metric in seen.metrics:
                    found[seen.seed].append(seen.metrics[metric])
        return {
            seed: fmean(found[seed]) for seed in sorted(found) if len(found[seed]) == len(values)
        }
