"""The progress bar, and the table of results."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich import box, progress
from rich.console import Console
from rich.table import Table

from sim.mission.records import Observer, RoundRecord
from sim.tables.text import printable

# Label, section and key of summary.json, and format.
_ROWS = (
    ("Targets tracked, mean of a round", "mean", "tracked", "{:.2f}"),
    ("  expected by the planner", "mean", "expected", "{:.2f}"),
    ("  left by the worst attack", "mean", "guaranteed", "{:.2f}"),
    ("  in the arena", "mean", "true_count", "{:.2f}"),
    ("Targets held as a round ends", "mean", "held", "{:.2f}"),
    ("Time since a target was seen", "mean", "unseen_seconds", "{:.1f} s"),
    ("Attack rate", "mean", "attack_rate", "{:.2f}"),
    ("Detection recall", "detection", "recall", "{:.3f}"),
    ("False detections", "detection", "false_positives", "{}"),
    ("Position error, RMS", "detection", "rms_error_m", "{:.3f} m"),
    ("Largest flight error", "flight", "max_error_m", "{:.3f} m"),
    ("Least separation", "flight", "min_separation_m", "{:.2f} m"),
    ("  seen from above", "flight", "min_horizontal_separation_m", "{:.2f} m"),
)


class ProgressBar(Observer):
    reads_tally = False

    def __init__(self, rounds: int) -> None:
        self._bar = progress.Progress(
            "Round",
            progress.MofNCompleteColumn(),
            progress.BarColumn(),
            progress.TimeRemainingColumn(elapsed_when_finished=True),
            "{task.description}",
            refresh_per_second=4,
        )
        self._task = self._bar.add_task("", total=rounds)
        self._bar.start()

    def on_round(self, record: RoundRecord) -> None:
        latest = f"tracked {record.tracked}"
        self._bar.update(self._task, advance=1, description=latest)

    def close(self) -> None:
        self._bar.stop()


def print_results(summary: Mapping[str, Any], folder: Path) -> None:
    table = Table(box=box.SIMPLE, show_header=False)
    table.add_column()
    table.add_column(justify="right")
    for label, section, key, form in _ROWS:
        if summary[section][key] is not None:
            table.add_row(label, form.format(summary[section][key]))
    if (defence := summary["defence"])["lies"] or defence["false_accusations"]:
        table.add_row("Liars caught", f"{defence['caught']} of {defence['lies']}")
        if defence["caught"]:
            table.add_row("  after, mean", f"{defence['seconds_to_catch']:.1f} s")
        table.add_row("False accusations", f"{defence['false_accusations']} camera-rounds")
    if summary["rounds_completed"]:
        Console().print(table)
    print(
        f"{summary['status'].capitalize()}: {summary['rounds_completed']} rounds, "
        f"{summary['sim_seconds']:g} s simulated in {summary['wall_seconds']:.1f} s."
    )
    if summary["simplified"]:
        print(f"Simplified: {' and '.join(summary['simplified'])}.")
    if repaired := summary["mean"]["repaired"]:
        legs = round(repaired * summary["rounds_completed"])
        print(f"Repaired to keep team.separation: {legs} legs, {repaired:.2f} a round.")
    if summary["mean"]["worst_case_exact"] not in (None, 1):
        print("Not every worst case was proven: see worst_case_exact in rounds.csv.")
    print(f"Files: {printable(str(folder))}")
    if summary["video"]:
        print(f"Video: {printable(summary['video'])}")
