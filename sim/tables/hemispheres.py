"""South and west, where a file spells them in place of a minus sign."""

from __future__ import annotations

import re
from collections.abc import Mapping

from sim.tables import headings
from sim.tables.grid import Grid
from sim.tables.header import Place, words_and_unit
from sim.tables.numbers import is_number
from sim.tables.table import DEGREES, Cells, Table
from sim.tables.text import quoted

_COLUMNS = dict(zip(("latitude", "longitude"), headings.HEMISPHERES, strict=True))
_WORDS = {"latitude": ("north", "south"), "longitude": ("east", "west")}
_MARKED_DEGREES = re.compile(
    r"(?P<before>[A-Z])? ?(?P<number>-?[\d.,]+)°? ?(?P<after>[A-Z])?", re.I
)


def with_letter_columns(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """`places`, with the hemispheres' columns told by their content: `ns` may count satellites."""
    kept, found = dict(places), {}
    for name, column in _COLUMNS.items():
        if (place := kept.get(column.name)) and all(is_number(r[place.index]) for r in grid.sample):
            del kept[column.name]
        if name in kept and column.name not in kept:
            found[name] = _letter_column(grid, name, kept[name].index)
    # Alone, a column of E and W may as well be a road's two directions.
    is_pair = all(found.get(name) or column.name in kept for name, column in _COLUMNS.items())
    for name, place in found.items():
        if place and (is_pair or _is_about(name, place.heading)):
            kept[place.column.name] = place
    return kept


def signed(table: Table, name: str) -> Table:
    """Turn a hemisphere, in the cell, in a column of its own or in the heading, into a sign."""
    column, cells = _COLUMNS[name].name, table.cells[name]
    positive, negative = column.split("/")
    given = table.text(column) if column in table else [""] * len(table)
    is_reversed, values = counts_backwards(cells), []
    for row, (cell, word) in enumerate(zip(cells.values, given, strict=True)):
        number, letter = cell, _letter(name, word)
        if word and not letter:
            raise table.error(row, column, f"{quoted(word)} is not {positive} or {negative}")
        if marked := _MARKED_DEGREES.fullmatch(cell):
            mark = (marked["before"] or marked["after"] or letter).upper()
            if mark in ("", positive, negative):
                number, letter = marked["number"], mark
        if is_number(number) and (letter == negative or (is_reversed and not letter)):
            is_beyond = not letter and number.startswith("-")  # -0.1 degrees west is east
            number = "-" * (not is_beyond) + number.lstrip("+-")
        values.append(number)
    return table.with_values(name, values)


def counts_backwards(cells: Cells) -> bool:
    """Whether a heading such as "lon (°W)" stands over numbers that still lack their sign."""
    words = re.findall(r"[a-z]+", cells.unit) or words_and_unit(cells.heading)[0][1:]
    stated = {_letter(cells.column.name, word) for word in words} - {""}
    is_signed = all(cell.startswith(("-", "\u2212")) for cell in cells.values)
    return cells.unit not in DEGREES and stated in ({"S"}, {"W"}) and not is_signed


def _letter(name: str, word: str) -> str:
    """N, S, E or W, if `word` is a hemisphere of that coordinate."""
    return next((w[0].upper() for w in _WORDS[name] if word.casefold() in (w, w[0])), "")


def _is_about(name: str, heading: str) -> bool:
    return bool(set(words_and_unit(heading)[0]) & {*headings.HINTS[name], "hemisphere"})


def _letter_column(grid: Grid, name: str, degrees: int) -> Place | None:
    titles = grid.headings or [""] * grid.layout.width
    for index, heading in enumerate(titles):
        if abs(index - degrees) == 1 or _is_about(name, heading):
            words = {row[index] for row in grid.sample} - {""}
            if words and all(_letter(name, word) for word in words):
                return Place(_COLUMNS[name], index, heading or str(index + 1))
    return None
