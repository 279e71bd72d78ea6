"""A column of times: seconds, dates or clock readings."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from perception.arrays import FloatArray
from sim.tables.compact_times import (
    favours_clocks,
    looks_like_date,
    spelled_clocks,
    spelled_dates,
    spelled_minutes,
)
from sim.tables.numbers import is_number
from sim.tables.table import Table
from sim.tables.text import quoted

log = logging.getLogger(__name__)

DateOrder = Literal["dmy", "mdy", "ymd"]

DAY = 86400.0  # [s]
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "utc"), 1.0),
    **dict.fromkeys(("hhmmss", "hhmm", "mmss"), 1.0),  # clocks, spelled out before they are read
    **{"ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": DAY},
    **dict.fromkeys(("millisecond", "milliseconds"), 1e-3),
}
_FINE = ("ms", "us", "ns")
_UNIX_TIMES = (6e8, 4e9)  # [s] the years 1989 to 2096
_SPREADSHEET_DAYS = (30_000, 60_000)  # the years 1982 to 2064
_MAX_STAMP_LENGTH = 64
_ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")
_TWO_PARTS = re.compile(r"\d{1,4}:[0-5]\d([.,]\d+)?", re.ASCII)
_SPELLINGS: dict[str, Callable[[Sequence[str]], list[str] | None]] = {
    "hhmmss": spelled_clocks,
    "hhmm": partial(spelled_minutes, guessing=False),
    "mmss": spelled_clocks,
}
_STAMP = re.compile(
    r"(?P<day>.*?)(?:[T ,]*|(?<=\d\d)[/_-])"
    r"(?:(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?"
    r" ?(?P<half>[AP]M)? ?(?P<utc>Z|UTC|GMT)?"
    r"(?:(?P<sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.IGNORECASE,
)
_DAY_FORMATS: dict[DateOrder, tuple[str, ...]] = {
    "ymd": ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%y%m%d", "%Y%m%d", "%y/%m/%d"),
    "dmy": (
        *("%d/%m/%Y", "%d-%m-%Y", "%d.%m.%Y", "%d/%m/%y", "%d.%m.%y", "%d%m%y"),
        *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y"),
    ),
    "mdy": ("%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y"),
}


class _Stamp(NamedTuple):
    day: str  # as written; empty beside a bare clock reading
    clock: float  # [s] since that day's midnight, in UTC where a zone is given
    zoned: bool


class Times(NamedTuple):
    seconds: FloatArray  # (rows,) since the earliest
    meaning: str  # how the column was understood
    doubt: str = ""  # a warning, where it could have meant something else
    rivals: Mapping[str, float] = {}  # other units that it may have, and their factors on `seconds`


def read_seconds(table: Table, name: str, date_order: DateOrder | None = None) -> FloatArray:
    """Column `name` as seconds since its earliest value."""
    times = read_times(table, name, date_order)
    if times.doubt:
        log.warning("%s", times.doubt)
    return times.seconds


def read_times(table: Table, name: str, date_order: DateOrder | None = None) -> Times:
    cells, unit = table.text(name), table.cells[name].unit

    def from_stamps(stamps: Sequence[str]) -> FloatArray:
        return _from_stamps(table.with_values(name, stamps), name, date_order)

    if all(map(_TWO_PARTS.fullmatch, cells)):
        return _hours_or_minutes(table, name)
    if spell := _SPELLINGS.get(unit):
        if not (clocks := spell(cells)):
            row = next(row for row, cell in enumerate(cells) if not spell([cell]))
            raise table.error(row, name, f"{quoted(cells[row])} is not a time of day as {unit}")
        return Times(from_stamps(clocks), f"as {unit}")
    is_bare = unit not in SECONDS or unit == "utc"
    if is_bare and (dates := spelled_dates(cells)):
        return Times(from_stamps(dates), f"as dates such as {dates[0][:19]}")
    if is_bare and looks_like_date(cells[0]):
        odd = (row for row, cell in enumerate(cells) if not looks_like_date(cell))
        raise _no_time(table, next(odd), name)
    if not is_number(cells[0]):
        return Times(from_stamps(cells), "as times of day" if ":" in cells[0][:3] else "as dates")
    numbers = table.numbers(name, -1e19, 1e19)
    if numbers.max() > 1e9 and all(map(_ROUNDED.fullmatch, cells)):
        problem = (
            f"a spreadsheet has rounded the times to {quoted(cells[0])}: use the original file"
        )
        raise table.error(0, name, problem)
    seconds = numbers - numbers.min()
    if not is_bare:
        return Times(seconds, f"in {unit}")
    if table.cells[name].heading == "%time" and numbers.min() < 1e17:  # ROS's simulated time
        return Times((seconds * SECONDS["ns"]).round(6), "in ns")
    is_long = numbers.min() >= 10_000 or all(
        len(cell) >= 6 and cell[:6].isdigit() for cell in cells
    )
    if is_long and (clocks := spelled_clocks(cells)) and len({clock[:5] for clock in clocks}) > 1:
        if favours_clocks(cells):
            return Times(from_stamps(clocks), "as hhmmss", doubt_about(table, name, "hhmmss", "s"))
        return Times(seconds, "in s (assumed)", doubt_about(table, name, "seconds", "hhmmss"))
    return _by_size(table, name, numbers)


def _hours_or_minutes(table: Table, name: str) -> Times:
    """04:50 is a time of day, unless the heading, a fraction or a large count says otherwise."""
    cells = table.cells[name]
    parts = [(int(a), float(b)) for a, b in (c.replace(",", ".").split(":") for c in cells.values)]
    if cells.unit in ("mmss", "mm:ss") or any(a > 24 or b % 1 for a, b in parts):
        seconds = np.array([60 * a + b for a, b in parts])
        return Times((seconds - seconds.min()).round(6), "as mm:ss")
    seconds = _from_stamps(table, name, None)
    if cells.unit in ("hhmm", "hh:mm", "utc"):
        return Times(seconds, "as hh:mm")
    return Times(seconds, "as hh:mm (assumed)", doubt_about(table, name, "hh:mm", "mmss"))


def _by_size(table: Table, name: str, numbers: FloatArray) -> Times:
    """Seconds, unless the size of the numbers says otherwise."""

    def within(span: tuple[float, float], factor: float = 1.0) -> bool:
        return bool(span[0] <= np.median(numbers) * factor <= span[1])

    days = _SPREADSHEET_DAYS[0] <= numbers.min() and numbers.max() <= _SPREADSHEET_DAYS[1]
    if days and (np.abs(numbers - numbers.round(3)) > 1e-7).any():
        ways = " or ".join(table.unit_advice(name, unit) for unit in ("days", "s"))
        raise table.error(0, name, f"these may be a spreadsheet's dates: say which, with {ways}")
    for unit in ("s", *_FINE):
        if within(_UNIX_TIMES, SECONDS[unit]):
            seconds = ((numbers - numbers.min()) * SECONDS[unit]).round(6)
            # Ten minutes after a computer's start, its microseconds look like Unix seconds.
            finer = {"s": {"us": 1e-6}, "ms": {"ns": 1e-6}}.get(unit, {})
            return Times(seconds, f"as Unix time in {unit}", rivals=finer)
    return Times(numbers - numbers.min(), "in s (assumed)", rivals={u: SECONDS[u] for u in _FINE})


def doubt_about(table: Table, name: str, taken: str, other: str) -> str:
    problem = f"read as {taken}; if wrong, use {table.unit_advice(name, other)}"
    if is_number(table.cells[name].values[0]):
        problem += ", or another unit such as ms"
    return str(table.error(0, name, problem))


def _from_stamps(table: Table, name: str, date_order: DateOrder | None) -> FloatArray:
    stamps: list[_Stamp] = []
    for row, cell in enumerate(table.cells[name].values):
        stamp = _split_stamp(cell)
        if stamp is None:
            raise _no_time(table, row, name)
        if stamps and stamp.zoned != stamps[0].zoned:
            raise table.error(row, name, "some times name their zone and some do not")
        stamps.append(stamp)
    seconds = np.array([stamp.clock for stamp in stamps])
    days = [stamp.day for stamp in stamps]
    if any(days):
        seconds += DAY * _day_numbers(table, name, days, date_order)
    elif np.diff(np.sort(seconds)).max(initial=0.0) > DAY / 2:
        raise table.error(int(seconds.argmin()), name, "this may be past midnight: add the dates")
    return np.asarray((seconds - seconds.min()).round(6))


def _split_stamp(cell: str) -> _Stamp | None:
    parts = _STAMP.fullmatch(cell) if len(cell) <= _MAX_STAMP_LENGTH else None
    if parts is None:
        return None
    hour = int(parts["hour"] or 0)
    if hour > (12 if parts["half"] else 24):
        return None
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].upper() == "PM")
    zone = 60 * int(parts["zone_hours"] or 0) + int(parts["zone_minutes"] or 0)  # [min]
    minutes = 60 * hour + int(parts["minute"] or 0) + (zone if parts["sign"] == "-" else -zone)
    second = float((parts["second"] or "0").replace(",", "."))
    return _Stamp(parts["day"], 60 * minutes + second, bool(parts["utc"] or parts["sign"]))


def _day_numbers(
    table: Table, name: str, days: Sequence[str], date_order: DateOrder | None
) -> FloatArray:
    """Days since the first row's, in the one format that fits every row."""
    distinct = list(dict.fromkeys(days))
    attempts = [
        (order, _leading_days(distinct, pattern))
        for order, patterns in _DAY_FORMATS.items()
        for pattern in patterns
        if date_order in (None, order) or pattern.startswith("%Y")
    ]
    readings = {numbers: order for order, numbers in attempts if len(numbers) == len(distinct)}
    if not readings:
        furthest = max(len(numbers) for _, numbers in attempts)
        raise _no_time(table, days.index(distinct[furthest]), name)
    if len(readings) > 1:  # formats that agree on every interval count as one
        orders = " or ".join(dict.fromkeys(readings.values()))
        problem = f"{quoted(days[0])} can be read in more than one way: set date_order to {orders}"
        raise table.error(0, name, problem)
    number_of = dict(zip(distinct, next(iter(readings)), strict=True))
    return np.array([number_of[day] for day in days], dtype=float)


def _leading_days(days: Sequence[str], pattern: str) -> tuple[int, ...]:
    """Days since the first, for as many of `days` as fit `pattern`."""
    ordinals = []
    for day in days:
        try:
            date = datetime.strptime(day, pattern)
        except ValueError:
            break
        if day.isdigit() and date.strftime(pattern) != day:  # strptime lets digits go missing
            break
        ordinals.append(date.toordinal())
    return tuple(ordinal - ordinals[0] for ordinal in ordinals)


def _no_time(table: Table, row: int, name: str) -> Exception:
    cell = quoted(table.cells[name].values[row])
    problem = f"{cell} is not a time: use seconds, or 2024-01-31 14:05:00"
    if table.naming.key and row == 0:
        problem += f", or name another column with {table.naming.advice(**{name: 'N'})}"
    return table.error(row, name, problem)
