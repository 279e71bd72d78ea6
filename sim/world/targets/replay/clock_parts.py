"""Joins a time that is spread over several columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from perception.arrays import FloatArray
from sim.tables import Table, headings
from sim.tables.compact_times import spelled_clocks, spelled_minutes
from sim.tables.numbers import is_number
from sim.tables.table import Cells, Column
from sim.tables.times import DAY, DateOrder, Times, doubt_about, read_times

_DOTTED = re.compile(r"(\d\d?)[.h-]([0-5]\d)[.m-]([0-5]\d(?:[.,]\d+)?)s?")


def joined_parts(table: Table) -> Table:
    """With `date` from a year, month and day, and `t` from an hour, minute and second."""
    if "day" in table:
        columns = (map(_without_point, table.text(part.name)) for part in headings.DATE_PARTS)
        parts = zip(*columns, strict=True)
        dates = [f"{y}-{m}-{d}" if m.isdigit() else f"{d} {m} {y}" for y, m, d in parts]
        table = _with_column(table, headings.DATE, headings.DATE_PARTS, dates)
    if parts_of_time := [part for part in headings.TIME_PARTS if part.name in table]:
        lengths = {"hour": 3600, "minute": 60, "second": 1}  # [s]
        seconds = sum(lengths[p.name] * table.numbers(p.name, 0, DAY) for p in parts_of_time)
        table = _with_column(table, headings.TIME, parts_of_time, _clocks(np.asarray(seconds)))
    return table


def dated_times(table: Table, date_order: DateOrder | None) -> Times | None:
    """From `date` and `t` together. None where `t` needs no date."""
    clocks, unit, doubt = table.text("t"), table.cells["t"].unit, ""
    is_bare = unit in ("", "utc")
    if (is_bare or unit == "hhmmss") and all(map(_DOTTED.fullmatch, clocks)):
        clocks = [_DOTTED.sub(r"\1:\2:\3", clock) for clock in clocks]
    elif (is_bare or unit == "hhmm") and (minutes := spelled_minutes(clocks, is_bare)):
        clocks = minutes
        doubt = doubt_about(table, "t", "hhmm", "s") if is_bare else ""
    elif unit == "hhmmss" or (is_bare and max(map(len, clocks)) > 4):
        clocks = spelled_clocks(clocks) or clocks
    if is_number(clocks[0]) and _starts_anew_each_day(table):
        clocks = _clocks(table.numbers("t"))
    if not re.match(r"\d{1,2}:", clocks[0]):
        return None
    dates = map(without_midnight, table.text("date"))
    stamps = [f"{date} {clock}" for date, clock in zip(dates, clocks, strict=True)]
    cells = {**table.cells, "t": replace(table.cells["t"], values=stamps, unit="")}
    return read_times(replace(table, cells=cells), "t", date_order)._replace(doubt=doubt)


def without_midnight(date: str) -> str:
    """A workbook holds a plain date as its midnight."""
    return date.removesuffix("T00:00:00")


def _starts_anew_each_day(table: Table) -> bool:
    """Whether `t` is at most a day, and one date's times reach into another's."""
    dates = table.cells["date"].values
    if table.cells["t"].unit.startswith(("hh", "mm")) or ":" in without_midnight(dates[0]):
        return False
    seconds = table.numbers("t", -1e19, 1e19)
    in_order = np.unique(dates, return_inverse=True)[1][seconds.argsort(kind="stable")]
    is_time_of_day = seconds.min() >= 0 and seconds.max() <= DAY
    overlap = np.count_nonzero(np.diff(in_order)) > in_order.max()
    return bool(is_time_of_day and (overlap or (in_order.any() and np.ptp(seconds) > DAY / 2)))


def _without_point(cell: str) -> str:
    """pandas saves whole numbers as 31.0 once a column has a gap."""
    return re.sub(r"[.,]0*$", "", cell)


def _clocks(seconds: FloatArray) -> list[str]:
    minutes, micros = np.divmod((seconds * 1e6).round().astype(np.int64), 60_000_000)
    parts = zip(minutes.tolist(), micros.tolist(), strict=True)
    return [f"{minute // 60}:{minute % 60:02}:{micro / 1e6:09.6f}" for minute, micro in parts]


def _with_column(
    table: Table, column: Column, parts: Sequence[Column], values: Sequence[str]
) -> Table:
    heading = ", ".join(table.label(part.name) for part in parts)
    return replace(table, cells={**table.cells, column.name: Cells(column, heading, "", values)})
