"""The columns that were asked of a file, as text, and their checked conversion to values."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress
from pathlib import Path

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables.decoding import looks_western
from sim.tables.naming import Naming
from sim.tables.numbers import DecimalMark, parse_number, proven_mark
from sim.tables.text import original_text, printable, quoted

log = logging.getLogger(__name__)

MAX_METRES = 1e9  # beyond any map, and far from where squares overflow
METRES = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **{"km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048, "yd": 0.9144},
}
DEGREES = {
    **dict.fromkeys(("deg", "degrees", "°", "degrees_north", "degrees_east"), 1.0),
    **{"rad": math.degrees(1), "e7": 1e-7},  # autopilots count ten-millionths of a degree
    "semicircles": 180 / 2**31,
}


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces and punctuation in a heading do not matter."""

    name: str
    headings: tuple[str, ...] = ()  # what a file may call it, best first; its name by default
    required: bool = True
    numeric: bool = True
    units: Mapping[str, float] = field(default_factory=dict)  # as in "x (km)", to their factors
    any_unit: bool = False  # what else stands in the brackets is a remark, as in "lat (WGS 84)"


@dataclass(frozen=True)
class Cells:
    """One column as the file has it."""

    column: Column
    heading: str
    unit: str  # from the heading; empty if it names none
    values: Sequence[str]  # (rows,)
    reference: str = ""  # what a user would type to name it


@dataclass(frozen=True)
class Table:
    path: Path
    lines: Sequence[int]  # (rows,) where each row stands in the file, from 1
    cells: Mapping[str, Cells]  # by Column.name
    separator: str
    has_header: bool
    assumed_western: bool
    naming: Naming = field(default_factory=Naming)
    files: Sequence[Path] = ()  # (rows,) where `path` is a folder
    sheet: str = ""  # of a workbook

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, name: str, problem: str) -> InputError:
        heading = printable(self.cells[name].heading)
        return InputError(f"{self.where(row)}, column {heading}: {problem}.")

    def label(self, name: str) -> str:
        """A column as the line of what was understood shows it."""
        cells = self.cells[name]
        is_numbered = cells.heading == f"{cells.reference} ({cells.column.name})"
        return f"column {cells.reference}" if is_numbered else printable(cells.heading)

    def where(self, row: int) -> str:
        return f"{self.files[row] if self.files else self.path}, line {self.lines[row]}"

    def references(self, *left_out: str) -> dict[str, str]:
        """What a user would type to name the columns as they were read."""
        return {
            name: f"{cells.reference}:{cells.unit}" if cells.unit else cells.reference
            for name, cells in self.cells.items()
            if name not in left_out and cells.reference
        }

    def unit_advice(self, name: str, unit: str) -> str:
        """How to say that a column has this unit."""
        cells = self.cells[name]
        if not self.naming.key or not cells.reference:
            return f"the heading '{printable(cells.heading)} ({unit})'"
        others = {} if self.has_header else self.references()
        return self.naming.advice(**others | {name: f"{cells.reference}:{unit}"})

    def rows(self, keep: Sequence[bool]) -> Table:
        kept = {
            name: replace(cells, values=list(compress(cells.values, keep)))
            for name, cells in self.cells.items()
        }
        lines, files = list(compress(self.lines, keep)), list(compress(self.files, keep))
        return replace(self, lines=lines, cells=kept, files=files)

    def with_values(self, name: str, values: Sequence[str]) -> Table:
        return replace(self, cells={**self.cells, name: replace(self.cells[name], values=values)})

    def text(self, name: str) -> list[str]:
        """A column of text, none of it missing."""
        values = self.cells[name].values
        if "" in values:
            raise self.error(values.index(""), name, "the value is missing")
        if self.assumed_western:
            self._check_code_page(name)
        return [original_text(value) if value[0] == "'" else value for value in values]

    def ids(self, name: str) -> list[str]:
        """A column of text in which nothing repeats."""
        first_row: dict[str, int] = {}
        for row, value in enumerate(self.text(name)):
            if first_row.setdefault(value, row) != row:
                first_line = self.lines[first_row[value]]
                raise self.error(row, name, f"{quoted(value)} is already on line {first_line}")
        return list(first_row)

    def numbers(self, name: str, low: float = -math.inf, high: float = math.inf) -> FloatArray:
        """A column of finite numbers from `low` to `high`, in metres or seconds."""
        cells, mark = self.cells[name], self._decimal_mark
        factor = self._unit_factor(cells)
        numbers = np.empty(len(self))
        for row, cell in enumerate(cells.values):
            number = parse_number(cell, mark or ".")
            if number is None or not math.isfinite(number):
                raise self.error(row, name, self._why_no_number(cell))
            if mark is None and "," in cell:
                readings = f"{number:g} or {parse_number(cell, ',')}"
                raise self.error(row, name, f"{quoted(cell)} may be {readings}: write one of them")
            if not low <= number * factor <= high:
                raise self.error(row, name, f"{quoted(cell)} is outside {low:g} to {high:g}")
            numbers[row] = number * factor
        return numbers

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        """One mark for the whole file. None if only cells like 1,234 could tell."""
        columns = [cells.values for cells in self.cells.values() if cells.column.numeric]
        if mark := proven_mark(chain(*columns)):
            return mark
        # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
        if self.separator == ";" and any("," in cell for cell in chain(*columns)):
            return ","
        return None

    def _why_no_number(self, cell: str) -> str:
        if not cell:
            return "the value is missing"
        if proven_mark([cell]) not in (None, self._decimal_mark):
            return f"{quoted(cell)} has another decimal mark than the numbers before it"
        return f"{quoted(cell)} is not a finite number"

    def _unit_factor(self, cells: Cells) -> float:
        units = cells.column.units
        if not units or not cells.unit or (cells.column.any_unit and cells.unit not in units):
            return 1.0
        if cells.unit not in units:
            raise InputError(
                f"{self.path}, column {printable(cells.heading)}: the unit {quoted(cells.unit)} "
                f"is not one of {', '.join(units)}: give the unit, as in "
                f"{self.unit_advice(cells.column.name, next(iter(units)))}."
            )
        return units[cells.unit]

    def _check_code_page(self, name: str) -> None:
        advice = "save the file as UTF-8, or name its code page with the encoding option"
        values = self.cells[name].values
        accented = [row for row, value in enumerate(values) if not value.isascii()]
        for row in accented:
            if not looks_western(values[row]):
                problem = f"{quoted(values[row])} is neither UTF-8 nor Windows-1252: {advice}"
                raise self.error(row, name, problem)
        if accented:
            problem = f"read {quoted(values[accented[0]])} as Windows-1252; if wrong, {advice}"
            log.warning("%s", self.error(accented[0], name, problem))
