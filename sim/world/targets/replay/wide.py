"""Wide tables, as motion capture exports them: a row an instant, and x and y for each target."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from sim.errors import InputError
from sim.tables import Table, headings
from sim.tables.grid import Grid
from sim.tables.header import Place, locate, words_and_unit
from sim.tables.layout import Layout, split
from sim.tables.numbers import is_number, parse_number
from sim.tables.places import ROW, counts_rows, named_place
from sim.tables.table import METRES, Cells
from sim.tables.text import quoted
from sim.tables.unpacking import MAX_LINES
from sim.world.targets.replay.clock_columns import ROW_ORDER, row_numbers

_AXIS = re.compile(r"(?P<before>.*?)[\W_]*(?<![^\W\d_])T?(?P<axis>[XYZ])_?(?P<after>\d*)", re.I)
_UNIT_WORDS = {"meters": "m", "centimeters": "cm", "millimeters": "mm"}
_PANDAS_COPY = r"\.\d+$"  # pandas heads a second x as x.1
_UNSEEN = ("", "nan", "na")


@dataclass(frozen=True)
class _Body:
    name: str
    axes: dict[str, int]  # the column of each of x, y and perhaps z


def wide_table(grid: Grid) -> tuple[Table, str, float | None] | None:
    """The table with a row a fix, its description, and its frame rate if it states one."""
    axes, layout = _chosen_axes(grid), grid.layout
    if axes is None:
        return None
    rows = [split(line, layout.separator) for line in grid.top]
    at = next((i for i, row in enumerate(rows) if _is_wide(row)), None)
    if at is None:
        _refuse_bare_pairs(grid)
        return None
    bodies = _bodies(rows, at)
    first = next((i for i in range(at + 1, len(rows)) if any(map(is_number, rows[i]))), len(rows))
    clock = _clock(grid, rows[max(at - 1, 0) : at + 1])
    settings = _settings(rows[:at])
    is_y_up = "Format Version" in settings and not grid.naming.choices.keys() & {"x", "y"}
    if is_y_up:  # Motive's default; this order keeps the ground right-handed
        axes = {"x": ("z", ""), "y": ("x", ""), "z": ("y", "")}
    if not all(axes[name][0] in body.axes for body in bodies for name in "xy"):
        raise InputError(f"{grid.path} is a wide table in which not every target has a z.")
    unit = _unit(rows[at:first], bodies[0].axes["x"], settings)
    width = max(len(row) for row in rows[at : first + 1])
    long = _long_table(
        replace(grid, layout=Layout(layout.separator, first, width, ())), bodies, clock, axes, unit
    )
    names = ", ".join(quoted(body.name) for body in bodies[:3]) + ", ..." * (len(bodies) > 3)
    lone = [row[0] for row in rows[:at] if row and not any(row[1:]) and is_number(row[0])]
    rate = parse_number(lone[-1], ".") if lone else None  # as Vicon states it
    return long, f"a wide table of {names}", rate if rate and 0 < rate < 1e6 else None


def _refuse_bare_pairs(grid: Grid) -> None:
    """A name over each two or three columns, and nothing that says which is x."""
    names = grid.headings
    if locate([headings.X, headings.LATITUDE], names):
        return
    spanning = [
        name
        for index, name in enumerate(names[:-1])
        if name and not names[index + 1] and any(is_number(row[index + 1]) for row in grid.sample)
    ]
    if len(spanning) > 1:
        raise InputError(
            f"{grid.where}: this looks like a wide table, with a name over each target's columns "
            f"but no axes. {grid.contents} Head every column, as in "
            f"{quoted(spanning[0] + '_x')} and {quoted(spanning[0] + '_y')}."
        )


def _chosen_axes(grid: Grid) -> dict[str, tuple[str, str]] | None:
    """For x and y, the file's axis and its unit. None if the user names single columns."""
    choices, axes = grid.naming.choices, {}
    if choices.keys() & {"id", "latitude", "longitude"}:
        return None
    for name in "xy":
        axis, _, unit = (choices.get(name) or name).lower().partition(":")
        if axis not in ("x", "y", "z"):
            return None
        axes[name] = axis, unit
    return axes | {"z": (min({"x", "y", "z"} - {axis for axis, _ in axes.values()}), "")}


def _parts(heading: str) -> tuple[str, str]:
    """The name and the axis in a heading such as X, X2, TX or "hip_x (mm)"."""
    bare = re.sub(rf"\s*[(\[].*|_[cm]?m$|{_PANDAS_COPY}", "", heading[:200])
    parts = _AXIS.fullmatch(bare)
    return (parts["before"] or parts["after"], parts["axis"].lower()) if parts else ("", "")


def _pairs(row: Sequence[str]) -> list[_Body]:
    """Columns belong together by their name, or without one by standing side by side."""
    groups: list[_Body] = []
    latest: dict[str, _Body] = {}
    for index, cell in enumerate(row):
        name, axis = _parts(cell)
        if axis and not headings.NOT_POSITIONS.intersection(words_and_unit(name)[0]):
            if name not in latest or axis in latest[name].axes:
                groups.append(_Body(name, {}))
                latest[name] = groups[-1]
            latest[name].axes[axis] = index
    return [body for body in groups if {"x", "y"} <= body.axes.keys()]


def _is_wide(row: Sequence[str]) -> bool:
    """Several pairs and no plain x, or a row of names above, as in Vicon's files."""
    pairs = [] if any(map(is_number, row)) else _pairs(row)
    if not pairs or locate([headings.TARGET_ID, headings.LATITUDE], row):
        return False
    plain = locate([headings.X], [re.sub(_PANDAS_COPY, "", cell) for cell in row])
    return "Sub Frame" in row or (len(pairs) > 1 and (not plain or plain[0].repeated))


def _bodies(rows: Sequence[Sequence[str]], at: int) -> list[_Body]:
    bodies, above = _pairs(rows[at]), [row for row in rows[:at] if any(row[1:])]

    def cell(row: Sequence[str], index: int) -> str:
        return row[index] if index < len(row) else ""

    if above and "Position" in above[-1]:  # Motive: rotations are headed X, Y, Z too
        bodies = [b for b in bodies if cell(above[-1], b.axes["x"]) == "Position"]
        kinds = next((row for row in above if "Rigid Body" in row), None)
        bodies = [
            b for b in bodies if not kinds or cell(kinds, b.axes["x"]) == "Rigid Body"
        ] or bodies
        above = [row for row in above if "Name" in row[:2]] or above[-3:-2]
    named, start = dict[str, _Body](), 0
    for number, body in enumerate(bodies or _pairs(rows[at]), start=1):
        name = body.name
        if above and (not name or name.isdigit()):  # a name stands over a target's first column
            over = [text for text in above[-1][start : body.axes["x"] + 1] if text]
            name = over[-1] if over else name
        name, start = name or str(number), body.axes["y"] + 1
        name = f"{name} {number}" if name in named else name
        named[name] = _Body(name, body.axes)
    return list(named.values())


def _clock(grid: Grid, rows: Sequence[Sequence[str]]) -> Place:
    if counts_rows(grid):
        return Place(headings.FRAME, 0, ROW_ORDER)
    for column in (headings.TIME, headings.FRAME):
        choice = grid.naming.choices.get(column.name)
        for row in rows[::-1]:
            if choice and (place := named_place(column, choice, row, len(row))):
                return place
    for column in (headings.TIME, headings.FRAME):
        for row in rows[::-1]:
            if places := locate([column], row):
                return places[0]
    raise InputError(
        f"{grid.path} is a wide table, with x and y for each target, but has no column of times "
        f"or frames. {grid.contents} Name it with {grid.naming.advice(t='N')}, or with frame for "
        f"t, where N is its number from 1; frame:{ROW} takes each row as a frame."
    )


def _settings(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """Motive has a value beside its key, and a .trc file has it below."""
    settings: dict[str, str] = {}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        pairs = zip(row, below if "DataRate" in row else row[1:], strict=False)
        settings |= dict(pairs)
    return settings


def _unit(header: Sequence[Sequence[str]], x: int, settings: dict[str, str]) -> str:
    """From a row below the headings, from the settings, or from the heading of column `x`."""
    words, bracketed = words_and_unit(header[0][x])
    stated = [row[x] for row in header[1:] if row[x:]]
    stated += [settings.get("Length Units", ""), settings.get("Units", ""), bracketed]
    unit = (
        next(filter(None, stated), words[-1] if words[-1] in METRES else "").strip("[]()").lower()
    )
    return _UNIT_WORDS.get(unit, unit)


def _long_table(
    grid: Grid, bodies: Sequence[_Body], clock: Place, axes: dict[str, tuple[str, str]], unit: str
) -> Table:
    used = [name for name in "xyz" if all(axes[name][0] in body.axes for body in bodies)]
    lines, times, names, values = [], [], [], {name: list[str]() for name in used}
    # Vicon's next section starts with its title.
    for line, row in takewhile(
        lambda pair: any(pair[1][1:]) or not pair[1][0].isalpha(), grid.rows()
    ):
        for body in bodies:
            cells = [row[body.axes[axes[name][0]]] for name in used]
            if not all(cell.lower() in _UNSEEN for cell in cells):
                lines.append(line)
                times.append(row[clock.index] if clock.index < len(row) else "")
                names.append(body.name)
                for name, cell in zip(used, cells, strict=True):
                    values[name].append(cell)
        if len(lines) > MAX_LINES:
            raise InputError(
                f"{grid.path} has more than the limit of {MAX_LINES:,} fixes: thin it out."
            )
    if not lines:
        raise InputError(f"{grid.path} is a wide table without a single position.")
    if counts_rows(grid):
        times = row_numbers(lines)
    found = {
        clock.column.name: Cells(
            clock.column, clock.heading, clock.unit, times, str(clock.index + 1)
        ),
        "id": Cells(headings.TARGET_ID, "the headings", "", names),
    }
    for name, column in zip(used, (headings.X, headings.Y, headings.Z), strict=False):
        axis = axes[name][0].upper()
        found[name] = Cells(column, axis, axes[name][1] or axes["x"][1] or unit, values[name], axis)
    western = grid.sheet.assumed_western
    return Table(grid.path, lines, found, grid.layout.separator, True, western, grid.naming)
