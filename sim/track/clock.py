"""Times that keep their origin, so that footage, poses and labels can share one clock."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from sim.tables import Column, Table
from sim.tables.numbers import is_number
from sim.tables.times import SECONDS, read_seconds

TIME = Column("t", ("t", "timestamp", "time", "seconds", "stamp"), units=SECONDS)
UNIX_TIME = 6e8  # [s] from here on, a number is taken for one


def as_seconds(numbers: FloatArray) -> FloatArray:
    """Seconds as they are; Unix times in ms, us or ns are known by their size."""
    least = float(numbers.min())
    return numbers / next((unit for unit in (1e9, 1e6, 1e3) if least >= UNIX_TIME * unit), 1.0)


def read_times(table: Table) -> FloatArray:
    """Column `t` in seconds. Dates and clock readings count from the earliest."""
    if is_number(table.text("t")[0]):
        return as_seconds(table.numbers("t", -1e19, 1e19))
    return read_seconds(table, "t")


def usual_interval(times: FloatArray) -> float:
    """Between ascending times; 0 for a single one [s]."""
    return float(np.median(np.diff(times))) if len(times) > 1 else 0.0
