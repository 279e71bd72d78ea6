"""Times that keep their origin, so that footage, poses and labels can share one clock."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Column, Table
from sim.tables.compact_times import looks_like_date, spelled_dates
from sim.tables.numbers import is_number
from sim.tables.text import quoted
from sim.tables.times import SECONDS, read_seconds, read_times

TIME = Column("t", ("t", "timestamp", "time", "seconds", "stamp"), units=SECONDS)
UNIX_TIME = 6e8  # [s] from here on, a number is taken for one


def as_seconds(numbers: FloatArray) -> FloatArray:
    """Seconds as they are; Unix times in ms, us or ns are known by their size."""
    least = float(numbers.min())
    return numbers / next((unit for unit in (1e9, 1e6, 1e3) if least >= UNIX_TIME * unit), 1.0)


class Clock:
    """Numbers are seconds as they stand. Dates count from the first such file's earliest."""

    def __init__(self) -> None:
        self._origin: str | None = None  # as written

    def read(self, table: Table) -> FloatArray:
        """Column `t` [s]."""
        cells = table.text("t")
        if is_number(cells[0]) and not looks_like_date(cells[0]):
            return as_seconds(table.numbers("t", -1e19, 1e19))
        seconds = read_seconds(table, "t")
        first = int(seconds.argmin())
        self._origin = self._origin or cells[first]
        pair = [(spelled_dates([cell]) or [cell])[0] for cell in (self._origin, cells[first])]
        try:
            both = replace(table.with_values("t", pair), lines=[table.lines[first]] * 2)
            origin, start = read_times(both, "t").seconds
        except InputError:
            problem = (
                f"write it as the other files write their times, such as {quoted(self._origin)}"
            )
            raise table.error(first, "t", problem) from None
        return np.asarray((seconds + (start - origin)).round(6))


def usual_interval(times: FloatArray) -> float:
    """Between ascending times; 0 for a single one [s]."""
    return float(np.median(np.diff(times))) if len(times) > 1 else 0.0
