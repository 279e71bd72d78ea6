"""The headline of a comparison, for the terminal."""

from __future__ import annotations

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sim.report.labels import metric_label
from sim.report.statistics import Samples
from sim.report.tables import statistic, table_groups
from sim.results.comparison import Comparison
from sim.tables import printable


def print_comparison(comparison: Comparison, page: Path) -> None:
    samples, metric = Samples(comparison.observations), comparison.metrics[0]
    table = Table(box=box.SIMPLE_HEAD)
    for heading in ("", "Planner", metric_label(metric), f"Minus {comparison.baseline}"):
        table.add_column(Text(printable(heading)), overflow="fold", max_width=32)
    for index, panel in enumerate(comparison.panels):
        if len(comparison.panels) > 1 and not panel.pooled:
            table.add_row(Text(printable(panel.title), "bold"))
        for name, values in table_groups(panel):
            title = f"{panel.setting}={name}" if len(values) == 1 and name else panel.title
            for planner in comparison.planners:
                found = statistic(comparison, samples, index, values, planner, metric)
                difference = found.difference.text("+") if found.difference else ""
                cells = (title, planner, found.level.text(), difference)
                table.add_row(*(Text(printable(cell)) for cell in cells))
                title = ""
    Console().print(table)
    print(f"Report: {printable(str(page))}")
