"""The run's CSV files."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import TextIO

import numpy as np

from perception.arrays import FloatArray
from sim.mission.records import FrameRecord, Observer, RoundRecord
from sim.tables.text import spreadsheet_text
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState

ROUNDS_FILE = "rounds.csv"


class Tables(Observer):
    """Rows are flushed as each round ends, so a killed run keeps every finished round."""

    reads_tally = False

    def __init__(self, folder: Path, target_name: Callable[[int], str]) -> None:
        self._files = ExitStack()
        self._name = cache(lambda target: _text_cell(target_name(target)).replace("%", "%%"))

        def table(name: str, columns: Iterable[str]) -> TextIO:
            file = self._files.enter_context(
                (folder / name).open("w", encoding="utf-8", newline="")
            )
            print(",".join(columns), file=file, flush=True)
            return file

        self._rounds = table(ROUNDS_FILE, (f.name for f in dataclasses.fields(RoundRecord)))
        self._truth = table("truth.csv", ["t,id,x,y"])
        self._estimates = table("estimates.csv", ["t,id,x,y,var_x,cov_xy,var_y"])
        self._flight = table("flight.csv", ["t,id,x,y,z,set_x,set_y,set_z,tilt_deg,camera_on"])

    def on_start(self, flight: FlightState, targets: TargetState) -> None:
        self._write_truth(targets)

    def on_frame(self, record: FrameRecord) -> None:
        self._write_truth(record.targets)
        self._write_estimates(record)
        flight = record.flight
        tilts = np.degrees(np.arccos(np.clip(flight.world_from_body[:, 2, 2], -1, 1)))
        numbers = np.concatenate([flight.positions, record.setpoints, tilts[:, None]], axis=1)
        cells = "%.4f,%.4f,%.4f,%.4f,%.4f,%.4f,%.2f"
        lines = [f"{drone},{cells},{drone in record.shots:d}" for drone in range(len(tilts))]
        self._flight.write(_rows(flight.time, lines, numbers))

    def on_round(self, record: RoundRecord) -> None:
        for file in (self._truth, self._estimates, self._flight):
            file.flush()
        print(",".join(map(_cell, vars(record).values())), file=self._rounds, flush=True)

    def close(self) -> None:
        self._files.close()

    def _write_truth(self, targets: TargetState) -> None:
        lines = [self._name(target) + ",%.4f,%.4f" for target in targets.ids.tolist()]
        self._truth.write(_rows(targets.time, lines, targets.positions))

    def _write_estimates(self, record: FrameRecord) -> None:
        estimates = record.estimates
        numbers, cells = np.reshape(estimates.positions, (-1, 2)), ",%.4f,%.4f,,,"
        if estimates.covariances is not None:
            spreads = estimates.covariances.reshape(-1, 4).take([0, 1, 3], axis=1)
            numbers, cells = np.concatenate([numbers, spreads], axis=1), ",%.4f,%.4f,%.3e,%.3e,%.3e"
        lines = [cells] * len(numbers)
        if estimates.labels is not None:
            lines = [self._name(label) + cells for label in estimates.labels.tolist()]
        self._estimates.write(_rows(record.flight.time, lines, numbers))


def _rows(time: float, lines: list[str], numbers: FloatArray) -> str:
    """Each line, after the time, with its row of numbers filled in: one format for all is fast."""
    start = f"{time:.3f},"
    template = start + f"\n{start}".join(lines) + "\n" if lines else ""
    return template % tuple(numbers.ravel().tolist())


def _text_cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([spreadsheet_text(text)])
    return line.getvalue().removesuffix("\r\n")


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, float):
        return repr(round(float(value), 6) + 0.0)
    return str(int(value) if isinstance(value, bool | np.bool_) else value)
