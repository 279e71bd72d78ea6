"""results.csv and statistics.csv. Neither holds a timing or a path, so reruns give equal bytes."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.report.labels import value_label
from sim.report.statistics import Estimate, Samples, estimate, paired
from sim.results.comparison import Comparison, Panel, Value
from sim.tables import spreadsheet_text

KEY_COLUMNS = ("panel", "setting", "value", "planner")
POOLED = "all"


@dataclass(frozen=True)
class Statistic:
    level: Estimate
    difference: Estimate | None  # from the baseline; None for the baseline itself


def statistic(
    comparison: Comparison,
    samples: Samples,
    panel: int,
    values: Sequence[Value],
    planner: str,
    metric: str,
) -> Statistic:
    own = samples.by_seed(panel, values, planner, metric)
    if planner == comparison.baseline:
        return Statistic(estimate(own), None)
    baseline = samples.by_seed(panel, values, comparison.baseline, metric)
    return Statistic(estimate(own), estimate(paired(own, baseline)))


def table_groups(panel: Panel) -> list[tuple[str, Sequence[Value]]]:
    """The named groups of values that a table for reading has rows for."""
    names = [value_label(value) for value in panel.values]
    if panel.pooled:
        return [(f"{names[0]} to {names[-1]}", panel.values)]
    return [(name, [value]) for name, value in zip(names, panel.values, strict=True)]


def write_results(comparisons: Sequence[Comparison], path: Path) -> None:
    """One row for each observation, and one column for each metric."""
    seen = [(comparison, row) for comparison in comparisons for row in comparison.observations]
    metrics = list(dict.fromkeys(metric for _, row in seen for metric in row.metrics))
    rows = (
        [
            *_keys(comparison, row.panel, row.value, row.planner),
            row.seed,
            row.status,
            *(_number(row.metrics.get(metric, math.nan)) for metric in metrics),
        ]
        for comparison, row in seen
    )
    _write(path, [*KEY_COLUMNS, "seed", "status", *map(spreadsheet_text, metrics)], rows)


def write_statistics(comparisons: Sequence[Comparison], path: Path) -> None:
    header = [*KEY_COLUMNS, "metric", "seeds", "mean", "low", "high", "baseline", "pairs"]
    header += ["difference", "difference_low", "difference_high"]
    _write(path, header, (row for each in comparisons for row in _statistics_rows(each)))


def _statistics_rows(comparison: Comparison) -> Iterator[list[object]]:
    samples = Samples(comparison.observations)
    for index, panel in enumerate(comparison.panels):
        groups: list[tuple[Value, Sequence[Value]]] = [(value, [value]) for value in panel.values]
        for name, values in [(POOLED, panel.values)] * panel.pooled + groups:
            for planner in comparison.planners:
                for metric in comparison.metrics:
                    found = statistic(comparison, samples, index, values, planner, metric)
                    yield [
                        *_keys(comparison, index, name, planner),
                        metric,
                        *_interval(found.level),
                        spreadsheet_text(comparison.baseline),
                        *(_interval(found.difference) if found.difference else [""] * 4),
                    ]


def _keys(comparison: Comparison, index: int, value: Value, planner: str) -> list[str]:
    panel = comparison.panels[index]
    keys = (panel.title, panel.setting, value_label(value), planner)
    return [spreadsheet_text(key) for key in keys]


def _interval(found: Estimate) -> list[object]:
    ends = (found.mean, found.mean - found.margin, found.mean + found.margin)
    return [found.seeds, *map(_number, ends)]


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.8g}"


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
