"""Which columns tell the time, where the headings alone do not settle it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, pairwise

from sim.tables import Table, headings
from sim.tables.grid import Grid
from sim.tables.header import Place, matches
from sim.tables.numbers import is_number, parse_number
from sim.tables.places import ROW, free_headings, named_place
from sim.tables.table import Cells
from sim.tables.times import SECONDS
from sim.world.targets.replay.clock_parts import without_midnight

_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}(T00:00:00)?")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")
ROW_ORDER = "the rows' order"


def better_clock(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """The places to add to, or to put for, the one that the headings gave for `t`."""
    return _finer(grid, places) or _date_beside(grid, places) if "t" in places else {}


def with_needed_parts(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """Columns such as month and minute stay only where no other has the whole date or time."""
    named = {name for name, choice in grid.naming.choices.items() if choice}
    dates, times = ({p.name for p in parts} for parts in (headings.DATE_PARTS, headings.TIME_PARTS))
    has = places.keys()
    with_date = dates <= has and ("date" not in has or bool(named & dates))
    # A lone "min" may be a minimum, and a lone hour says little without its date.
    is_spread = "minute" in has and len(times & has) > 1
    is_spread |= "hour" in has and (with_date or "date" in has)
    is_open = is_spread and not named & {"t", "frame"} and not _has_whole_time(grid, places)
    unused = {"date"} if with_date else set(dates)
    unused |= {"t", "frame"} if is_open or named & times else times
    return {name: place for name, place in places.items() if name not in unused}


def with_counted_frames(table: Table) -> Table:
    """Each target's rows are its frames, in the file's order."""
    frames = row_numbers(table.lines)
    if "id" in table:
        counts = defaultdict[str, Iterator[int]](count)
        frames = [str(next(counts[name])) for name in table.cells["id"].values]
    cells = Cells(headings.FRAME, ROW_ORDER, "", frames, ROW)
    return replace(table, cells={**table.cells, "frame": cells})


def row_numbers(lines: Sequence[int]) -> list[str]:
    """An empty row is a frame without a fix, unless the whole file is spaced that way."""
    spacing = math.gcd(*{after - before for before, after in pairwise(lines)}) or 1
    return [str((line - lines[0]) // spacing) for line in lines]


def _has_whole_time(grid: Grid, places: Mapping[str, Place]) -> bool:
    """A column headed "seconds" is whole only once it passes a minute."""
    if "t" in places:
        if "second" not in places or places["second"].index != places["t"].index:
            return True
        cells = (row[places["t"].index] for _, row in grid.rows())
        return any((parse_number(cell.replace(",", "."), ".") or 0) >= 61 for cell in cells)
    date = grid.sample[-1][places["date"].index] if "date" in places else ""
    return "frame" in places or ":" in without_midnight(date)


def _finer(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """Drones' logs have dates to the second, and beside them the milliseconds since the start."""

    def cells(place: Place) -> set[str]:
        return {row[place.index] for row in grid.sample}

    if "t" in grid.naming.choices:
        return {}
    for other in matches(headings.TIME, free_headings(grid, places.values())):
        is_plain = not other.by_ending and other.unit in SECONDS
        is_finer = len(cells(other)) > 1.5 * len(cells(places["t"]))
        if is_plain and is_finer and all(map(is_number, cells(other))):
            return {"t": other}
    return {}


def _date_beside(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """Without its date, a time of day would lay all days over each other."""
    clock, taken = places["t"].index, {place.index for place in places.values()}
    if "date" in places or "date" in grid.naming.choices:
        return {}
    rows = grid.sample[-20:]
    if not all(_TIME_OF_DAY.match(row[clock]) for row in rows):
        return {}
    dated = [
        index
        for index in range(grid.layout.width)
        if index not in taken and all(_DATE.fullmatch(row[index]) for row in rows)
    ]
    beside = dated if len(dated) == 1 else [index for index in dated if abs(index - clock) == 1]
    place = beside and named_place(
        headings.DATE, str(beside[0] + 1), grid.headings, grid.layout.width
    )
    return {"date": place} if place else {}
