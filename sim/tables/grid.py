"""A sheet whose layout is known: its rows, and the tables that can be taken from them."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from sim.errors import InputError
from sim.tables.header import Place
from sim.tables.layout import MAX_LINE_LENGTH, Layout
from sim.tables.naming import Naming, reference
from sim.tables.numbers import is_number
from sim.tables.sheet import Sheet
from sim.tables.table import Cells, Table
from sim.tables.text import printable, quoted

_TOTALS = {"total", "totals", "sum", "grand total"}
_SAMPLED_ROWS = 200
_LISTED_HEADINGS = 30


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    layout: Layout
    top: Sequence[str]  # the sheet's first lines
    naming: Naming
    other_sheets: Sequence[str] = ()  # that have such a header too, and are not read

    @property
    def path(self) -> Path:
        return self.sheet.path

    @property
    def headings(self) -> Sequence[str]:
        return self.layout.headings

    @property
    def where(self) -> str:
        """The file and the header's line, to start a message with."""
        if not self.headings:
            return str(self.path)
        return f"{self.path}, line {self.sheet.line(self.layout.skipped_lines)}"

    @property
    def contents(self) -> str:
        """A sentence that shows which columns there are."""
        cells = self.headings or self.sample[0]
        shown = ", ".join(quoted(cell) for cell in cells[:_LISTED_HEADINGS])
        more = f" and {len(cells) - _LISTED_HEADINGS} more" * (len(cells) > _LISTED_HEADINGS)
        return f"{'Its headings are' if self.headings else 'Its first row is'} {shown}{more}."

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows; there is at least one."""
        rows = [row for _, row in islice(self.rows(), _SAMPLED_ROWS)]
        if not rows:
            raise InputError(f"{self.path} has a header but no rows.")
        return rows

    def table(self, places: Sequence[Place]) -> Table:
        lines: list[int] = []
        values: list[list[str]] = [[] for _ in places]
        units = self._units_row(places)
        for line, row in islice(self.rows(), bool(units), None):
            lines.append(line)
            for place, column in zip(places, values, strict=True):
                column.append(row[place.index])
        if not lines:
            raise InputError(f"{self.path} has a header but no rows.")
        if any(column[-1].casefold() in _TOTALS for column in values):
            raise InputError(
                f"{self.path}, line {lines[-1]}: this looks like a row of totals: delete it."
            )
        if units:
            places = [replace(p, unit=p.unit or u) for p, u in zip(places, units, strict=True)]
        cells = {
            p.column.name: Cells(p.column, p.heading, p.unit, column, self.reference(p.index))
            for p, column in zip(places, values, strict=True)
        }
        return Table(
            self.path,
            lines,
            cells,
            self.layout.separator,
            bool(self.headings),
            self.sheet.assumed_western,
            self.naming,
            sheet=self.sheet.name,
        )

    def reference(self, index: int) -> str:
        return reference(self.headings, index)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that holds data, at full width, with the line on which it starts."""
        layout, text = self.layout, self.sheet.text
        lines = self._lines(text.replace("\t", " ") if layout.separator == " " else text)
        reader = csv.reader(
            islice(lines, layout.skipped_lines, None),
            delimiter=layout.separator,
            skipinitialspace=True,
        )
        header, line = list(layout.headings), layout.skipped_lines + 1
        try:
            for raw in reader:
                row = [cell.strip() for cell in raw]
                if layout.skipped_lines + reader.line_num > line:
                    self._check_quotes(line, row)
                # Joined files repeat the header, each perhaps behind a byte-order mark.
                is_header = header and row[1 : layout.width] == header[1:]
                if any(row) and not is_header and not self._is_remark(row):
                    if any(row[layout.width :]):
                        raise self._too_wide(line, len(row))
                    yield self.sheet.line(line), row + [""] * (layout.width - len(row))
                line = layout.skipped_lines + reader.line_num + 1
        except csv.Error as error:
            raise self._error(line, f"{printable(str(error))}; is a quote left open?") from None

    def _lines(self, text: str) -> Iterator[str]:
        start = number = 0
        while start < len(text):
            end, number = text.find("\n", start) + 1 or len(text), number + 1
            if end - start > MAX_LINE_LENGTH + 1:
                limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
                raise self._error(number, f"it is longer than {limit}: drop some columns.")
            yield text[start:end]
            start = end

    def _units_row(self, places: Sequence[Place]) -> list[str]:
        """Each place's unit, if the first row holds units and no values."""
        first = self.sample[0]
        units = [first[place.index].strip("[]()").casefold() for place in places]
        fitting = sum(unit in p.column.units for p, unit in zip(places, units, strict=True))
        return units if self.headings and fitting > 1 and not any(map(is_number, first)) else []

    def _is_remark(self, row: Sequence[str]) -> bool:
        """A comment or a code fence. A full row whose id is "#1" is neither."""
        if not row[0].startswith(("#", "```")):
            return False
        if self.layout.separator == " " and row[0] == "#":
            return True
        return not any(row[1:]) or (row[0].startswith("# ") and not any(map(is_number, row)))

    def _check_quotes(self, line: int, row: Sequence[str]) -> None:
        """An open quote swallows the rows below it, which would then vanish without a word."""
        separator = self.layout.separator
        for cell in row:
            for swallowed in cell.split("\n")[1:]:
                if swallowed.count(separator) >= max(self.layout.width - 1, 1):
                    raise self._error(line, "a quote is left open.")

    def _too_wide(self, line: int, count: int) -> InputError:
        return self._error(
            line,
            f"{count} values for {self.layout.width} columns: give every column a heading, and "
            f"put quotes round any value that contains {self.layout.separator!r}.",
        )

    def _error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.sheet.line(line)}: {problem}")
