"""The headline metric round by round, from the runs' rounds.csv."""

from __future__ import annotations

import csv
from dataclasses import replace

from sim.recording.tables import ROUNDS_FILE
from sim.results.comparison import Comparison, Observation, Panel

_MAX_PANELS = 4
_MAX_ROUNDS = 1000  # later rounds are not drawn


def by_round(comparison: Comparison) -> Comparison | None:
    """A panel for each setting, with rounds along x. None if there are too many, or no rounds."""
    runs = [run for run in comparison.runs if run.status == "complete"]
    conditions = list(dict.fromkeys(run.condition for run in runs))
    if len(conditions) > _MAX_PANELS or not all((r.folder / ROUNDS_FILE).exists() for r in runs):
        return None
    metric, observations, last = comparison.metrics[0], [], 0
    for run in runs:
        with (run.folder / ROUNDS_FILE).open(encoding="utf-8", errors="replace") as file:
            for number, row in zip(range(1, _MAX_ROUNDS + 1), csv.DictReader(file), strict=False):
                try:
                    metrics = {metric: float(row[metric])}
                except (KeyError, TypeError, ValueError):  # a spreadsheet has rewritten the file
                    return None
                panel, last = conditions.index(run.condition), max(last, number)
                observations.append(
                    Observation(panel, number, run.planner, run.seed or 0, run.status, metrics)
                )
    panels = [Panel(name, "round", "Time [rounds]", range(1, last + 1)) for name in conditions]
    return replace(comparison, panels=panels, observations=observations) if last > 1 else None
