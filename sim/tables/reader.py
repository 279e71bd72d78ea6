"""The one reader of users' tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sim.errors import InputError
from sim.tables.containers import open_sheets
from sim.tables.grid import Grid
from sim.tables.header import locate
from sim.tables.layout import HEADER_SEARCH_LINES, MAX_COLUMNS, find_layout, top_lines
from sim.tables.naming import Naming
from sim.tables.places import (
    check_unrepeated,
    missing_columns,
    named_place,
    numbered_places,
    place_columns,
)
from sim.tables.table import Column, Table
from sim.tables.text import quoted

_SCORED_HEADINGS = 200  # of a line, to tell whether it is the header
MAX_SHEETS = 50  # that are searched for a header


class NoTableError(InputError):
    """The file is text, but no table at all."""


def read_table(
    path: Path,
    columns: Sequence[Column],
    *,
    encoding: str | None = None,
    headerless: Mapping[int, Mapping[str, int]] | None = None,
) -> Table:
    """Find `columns` in the file at `path`, or raise `InputError` saying what is in the way.

    `headerless` admits files of bare numbers. For each row width it gives the columns' places.
    """
    grid = open_grid(path, columns, encoding)
    places = place_columns(grid, columns)
    if not grid.headings and grid.layout.width in (headerless or {}):
        places = numbered_places(columns, (headerless or {})[grid.layout.width])
    missing = [column.name for column in columns if column.required and column.name not in places]
    if missing or not places:
        raise missing_columns(grid, missing or [c.name for c in columns[:4]], places.values())
    check_unrepeated(grid, places.values())
    return grid.table(list(places.values()))


def open_grid(
    path: Path,
    columns: Sequence[Column],
    encoding: str | None = None,
    naming: Naming | None = None,
    sheet: str | None = None,
) -> Grid:
    """The named sheet, or else the first of those whose header has the most of `columns`."""
    naming = naming or Naming()
    by_heading = [
        (column, choice)
        for column in columns
        if (choice := naming.choices.get(column.name)) and not choice.partition(":")[0].isdigit()
    ]

    def score(row: Sequence[str]) -> tuple[int, int]:
        row = list(dict.fromkeys(row))[:_SCORED_HEADINGS]
        found = {place.column.name for place in locate(columns, row)}
        found |= {column.name for column, name in by_heading if named_place(column, name, row, 0)}
        return sum(column.required and column.name not in found for column in columns), len(found)

    sheets = open_sheets(path, encoding)
    if sheet is not None:
        names = ", ".join(quoted(other.name) for other in sheets[:MAX_SHEETS] if other.name)
        sheets = [other for other in sheets if other.name.casefold() == sheet.casefold()]
        if not sheets:
            way_out = f"choose from {names}" if names else "it is no workbook, so name none"
            raise InputError(f"{path} has no sheet {quoted(sheet)}: {way_out}.")
    grids = []
    for candidate in sheets[:MAX_SHEETS]:
        top = top_lines(candidate.text)
        if any(line.count(mark) >= MAX_COLUMNS for line in top for mark in ",;\t|"):
            raise InputError(
                f"{path} has more than the limit of {MAX_COLUMNS:,} columns: drop some."
            )
        if layout := find_layout(top, score):
            grids.append(Grid(candidate, layout, top, naming))
    if not grids:
        names = ",".join([c.name for c in columns if c.required] or ["t", "id", "x", "y"])
        first = quoted(sheets[0].text.lstrip()[:50].partition("\n")[0])
        raise NoTableError(
            f"{path} has no header and no row of numbers in its first {HEADER_SEARCH_LINES} lines, "
            f"which start with {first}: it needs a table, with headings such as {names}."
        )
    best = max(grids, key=lambda grid: grid.layout.known)
    alike = [g.sheet.name for g in grids if g is not best and g.layout.known == best.layout.known]
    return replace(best, other_sheets=alike)
