"""The run's CSV files."""

from __future__ import annotations

import csv
import dataclasses
import io
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache, lru_cache
from pathlib import Path
from typing import BinaryIO

import numpy as np

from perception.arrays import FloatArray
from sim.mission.records import FrameRecord, Observer, RoundRecord
from sim.recording.formatting import formatted
from sim.tables.text import spreadsheet_text
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState

ROUNDS_FILE = "rounds.csv"
_SPREADS = np.array([0, 1, 3])  # var_x, cov_xy and var_y in a flat covariance


class Tables(Observer):
    """Rows are flushed as each round ends, so a killed run keeps every finished round."""

    reads_tally = False

    def __init__(self, folder: Path, target_name: Callable[[int], str]) -> None:
        self._files = ExitStack()
        name = cache(lambda target: _text_cell(target_name(target)).replace("%", "%%"))

        @lru_cache(maxsize=4)  # the targets seldom change from one frame to the next
        def lines(ids: tuple[int, ...], cells: str) -> list[bytes]:
            return [f"{name(target)},{cells}\n".encode() for target in ids]

        def table(name: str, columns: Iterable[str]) -> BinaryIO:
            file = self._files.enter_context((folder / name).open("wb"))
            _write_row(file, columns)
            return file

        self._lines = lines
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
        tilts = np.degrees(np.arccos(flight.world_from_body[:, 2, 2:].clip(-1, 1)))
        numbers = np.concatenate([flight.positions, record.setpoints, tilts], axis=1)
        lines = _flight_lines(len(tilts), tuple(record.shots))
        self._flight.write(_rows(flight.time, lines, numbers))

    def on_round(self, record: RoundRecord) -> None:
        for file in (self._truth, self._estimates, self._flight):
            file.flush()
        _write_row(self._rounds, map(_cell, vars(record).values()))

    def close(self) -> None:
        self._files.close()

    def _write_truth(self, targets: TargetState) -> None:
        lines = self._lines(tuple(targets.ids.tolist()), "%.4f,%.4f")
        self._truth.write(_rows(targets.time, lines, targets.positions))

    def _write_estimates(self, record: FrameRecord) -> None:
        estimates = record.estimates
        numbers, cells = np.asarray(estimates.positions).reshape(-1, 2), "%.4f,%.4f,,,"
        if estimates.covariances is not None:
            spreads = estimates.covariances.reshape(-1, 4).take(_SPREADS, axis=1)
            numbers, cells = np.concatenate([numbers, spreads], axis=1), "%.4f,%.4f,%.3e,%.3e,%.3e"
        if estimates.labels is None:
            lines = [f",{cells}\n".encode()] * len(numbers)
        else:
            lines = self._lines(tuple(estimates.labels.tolist()), cells)
        self._estimates.write(_rows(record.flight.time, lines, numbers))


@lru_cache(maxsize=4)
def _flight_lines(team: int, cameras: tuple[int, ...]) -> list[bytes]:
    cells, working = "%.4f,%.4f,%.4f,%.4f,%.4f,%.4f,%.2f", set(cameras)
    return [f"{drone},{cells},{drone in working:d}\n".encode() for drone in range(team)]


def _rows(time: float, lines: list[bytes], numbers: FloatArray) -> bytes:
    """Each line, after the time, with its row of numbers filled in: one format for all is fast."""
    return formatted((b"%.3f," % time).join([b"", *lines]), numbers)


def _write_row(file: BinaryIO, cells: Iterable[str]) -> None:
    file.write(",".join(cells).encode() + b"\n")
    file.flush()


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
