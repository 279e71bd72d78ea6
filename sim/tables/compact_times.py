"""Dates and clock readings written as bare digits, such as 20240131140500 and 140500."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

_DAY = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_HOUR_MINUTE = r"([01]\d|2[0-3])([0-5]\d)"
_LONG_DATE = re.compile(
    rf"((?:19|20)\d\d){_DAY}(?:[T _-]?{_HOUR_MINUTE}(?:([0-5]\d)(?:[.,](\d+)|(\d{{3}}))?)?)?"
    r"(Z|[+-]\d\d:?\d\d)?"
)
_SHORT_DATE = re.compile(rf"(\d\d){_DAY}{_HOUR_MINUTE}([0-5]\d)")
_GROUPED = re.compile(r"\d{1,3}(?:\D\d{3}){3,5}")
_CLOCK = re.compile(rf"{_HOUR_MINUTE}([0-5]\d)([.,]\d+)?")
_MINUTES = re.compile(r"(?P<hour>[01]?\d|2[0-3])[.h]?(?P<minute>[0-5]\d)")


def spelled_dates(cells: Sequence[str]) -> list[str] | None:
    """Each of yyyymmdd[hhmm[ss]] or yymmddhhmmss as 2024-01-31 14:05:00; None unless all are."""
    if _GROUPED.fullmatch(cells[0]):  # a spreadsheet took them for large numbers
        cells = [re.sub(r"\D", "", cell) for cell in cells]
    for pattern, century in ((_LONG_DATE, ""), (_SHORT_DATE, "20")):
        if all(map(pattern.fullmatch, cells)):
            found = [(*m.groups(""), "", "", "") for m in map(pattern.fullmatch, cells) if m]
            return [
                f"{century}{year}-{month}-{day} {hour or '00'}:{minute or '00'}:{second or '00'}"
                f".{fraction or millis or 0}{zone}"
                for year, month, day, hour, minute, second, fraction, millis, zone, *_ in found
            ]
    return None


def looks_like_date(cell: str) -> bool:
    return len(cell) >= 14 and bool(_LONG_DATE.fullmatch(cell))


def spelled_clocks(cells: Sequence[str]) -> list[str] | None:
    """Each hhmmss as 14:05:00; None unless all are. A spreadsheet drops the leading zeros."""
    clocks = []
    for cell in cells:
        digits = len(cell.replace(",", ".").partition(".")[0])
        if not (parts := _CLOCK.fullmatch("0" * (6 - digits) + cell)):
            return None
        clocks.append(f"{parts[1]}:{parts[2]}:{parts[3]}{parts[4] or ''}")
    return clocks


def spelled_minutes(cells: Sequence[str], guessing: bool) -> list[str] | None:
    """Each of 1405, 14.05 or 14h05 as 14:05; None unless all are.

    Unless `guessing`, leading zeros may be missing.
    """
    found = [_MINUTES.fullmatch(cell if guessing else cell.zfill(4)) for cell in cells]
    clocks = [f"{parts['hour']}:{parts['minute']}" for parts in found if parts]
    return clocks if len(clocks) == len(cells) else None


def favours_clocks(cells: Sequence[str]) -> bool:
    """For cells that could be hhmmss: whether they have six digits, or leap at each minute."""
    wholes = [cell.replace(",", ".").partition(".")[0] for cell in cells]
    if min(map(len, wholes)) == 6:
        return True
    numbers = np.unique(np.array(wholes, dtype=np.int64))
    if numbers[0] < 10_000 or len(numbers) < 3:
        return False
    seconds = numbers // 10_000 * 3600 + numbers // 100 % 100 * 60 + numbers % 100
    steps, clock_steps = np.diff(numbers), np.diff(seconds)
    return bool(clock_steps.std() / clock_steps.mean() < steps.std() / steps.mean())
