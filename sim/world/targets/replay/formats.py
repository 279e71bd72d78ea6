"""Recognises a recording's format, and takes from it one table of times, ids and positions."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from sim.tables import Table, headings
from sim.tables.grid import Grid
from sim.tables.header import Place, words_and_unit
from sim.tables.naming import Naming
from sim.tables.places import check_unrepeated, counts_rows, missing_columns, place_columns
from sim.tables.positions import one_kind_of_position
from sim.tables.reader import open_grid
from sim.tables.text import quoted
from sim.world.targets.replay.boxes import refuse_boxes
from sim.world.targets.replay.clock_columns import (
    better_clock,
    with_counted_frames,
    with_needed_parts,
)
from sim.world.targets.replay.identity import id_place
from sim.world.targets.replay.unnamed import GEOLIFE, unnamed_format
from sim.world.targets.replay.wide import wide_table

_STATED_RATE = re.compile(
    r"(?:frame ?rate|frequency|fps)\W{1,4}(\d{1,4}(?:\.\d+)?)\b|^\W*(\d{1,4}(?:\.\d+)?) ?fps\b",
    re.IGNORECASE | re.ASCII,
)
_CLOCKS = ("t", "frame", "date", "day", "hour", "minute", "second")


@dataclass(frozen=True)
class RecordingText:
    """A recording as text, by the names of `headings.RECORDING`."""

    table: Table
    format: str  # in words
    rate: float | None = None  # [frames/s] that the file states
    grid: Grid | None = None  # for a second look at the other columns
    remarks: tuple[str, ...] = ()  # warnings


def read_source(
    path: Path, encoding: str | None, naming: Naming, sheet: str | None
) -> RecordingText:
    grid = open_grid(path, headings.RECORDING, encoding, naming, sheet)
    kind = grid.sheet.kind + f" ({quoted(grid.sheet.name)})" * bool(grid.sheet.name)
    remarks = []
    if grid.other_sheets and grid.sheet.kind != "GPX":
        others = ", ".join(map(quoted, grid.other_sheets[:5]))
        remarks.append(f"{path}: only one sheet is read; choose {others} with targets.sheet.")
    if wide := wide_table(grid):
        table, words, rate = wide
        return RecordingText(
            table, f"{kind}, {words}".lstrip(", "), rate or _rate(grid), None, (*remarks,)
        )
    by_row = counts_rows(grid)
    places = place_columns(grid, [c for c in headings.RECORDING if not by_row or c.name != "frame"])
    places = with_needed_parts(grid, places)
    refuse_boxes(grid, places)
    if not grid.headings:
        # Naming only some columns, as to give their unit, leaves the rest to a known format.
        if _lacking(grid, places) and (known := unnamed_format(grid)):
            kind, usual = known
            named = {place.index for place in places.values()}
            free = {
                n: p for n, p in usual.items() if p.index not in named and n not in naming.choices
            }
            places = free | places
        if kind != GEOLIFE and (title := _title(grid)):
            remarks.append(f"{path}: passed over {quoted(title)}, which does not fit as a header.")
    elif "id" not in naming.choices:
        places.pop("id", None)
        places |= id_place(grid, places)
    if lacking := _lacking(grid, places):
        raise missing_columns(grid, lacking, places.values())
    places = _used(grid, places | better_clock(grid, places))
    check_unrepeated(grid, places.values())
    table = grid.table(list(places.values()))
    if by_row:
        table = with_counted_frames(table)
    return RecordingText(table, kind or "a table", _rate(grid), grid, (*remarks,))


def _lacking(grid: Grid, places: dict[str, Place]) -> list[str]:
    counts = not grid.headings and all(c.isdigit() and len(c) < 8 for c in grid.sample[-1][:2])
    has_clock = counts_rows(grid) or any(name in places for name in _CLOCKS)
    lacking = ["frame" if counts else "t"] * (not has_clock)
    # Without a header, nothing shows that there is no id, unless the user names the rest.
    lacking += ["id"] * (not grid.headings and not places)
    return lacking + one_kind_of_position(grid, places)[1]


def _used(grid: Grid, places: dict[str, Place]) -> dict[str, Place]:
    """Without the columns that others outrank, or that are extras and cannot be told apart."""
    places, named = one_kind_of_position(grid, places)[0], grid.naming.choices
    unused: set[str] = {n for n in ("z", "vx", "vy") if n in places and places[n].repeated}
    if named.get("frame") and not named.get("t"):
        unused |= {"t", "date", "day"}
    elif "t" in places:
        unused.add("frame")
    if "t" not in places or words_and_unit(places["t"].heading)[0][-1:] not in (
        ("sec",),
        ("secs",),
    ):
        unused |= {"nanoseconds"} if grid.headings and "nanoseconds" not in named else set()
    if "latitude" in places:
        unused |= {"z", "vx", "vy"}
    return {name: place for name, place in places.items() if name not in unused}


def _rate(grid: Grid) -> float | None:
    """As in "# framerate: 25 fps", above the table."""
    above = grid.top[: grid.layout.skipped_lines - bool(grid.headings)]
    found = [float(m[1] or m[2]) for line in above for m in _STATED_RATE.finditer(line)]
    return (found[-1] or None) if found else None


def _title(grid: Grid) -> str:
    """The line above the first row, unless it is marked as a remark."""
    lines = [
        line.strip()
        for line in grid.top[: grid.layout.skipped_lines]
        if re.search("[A-Za-z]", line)
    ]
    return lines[-1] if lines and not lines[-1].startswith(("#", "%", "sep=", "```")) else ""
