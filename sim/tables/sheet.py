"""One table's text, whatever kind of file it came from."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.tables.unpacking import check_lines, check_size


@dataclass(frozen=True)
class Sheet:
    path: Path
    text: str  # with "\n" ending each line
    kind: str = ""  # such as "GPX"; empty for plain text
    name: str = ""  # among the file's sheets
    assumed_western: bool = False
    lines: Sequence[int] = ()  # where each line of `text` stands in the file, if elsewhere

    def line(self, number: int) -> int:
        return self.lines[min(number, len(self.lines)) - 1] if self.lines else number


class SheetWriter:
    """Collects rows of cells as tab-separated text, within the limits on size."""

    def __init__(self, path: Path, kind: str, name: str = "") -> None:
        self._path, self._kind, self._name = path, kind, name
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, delimiter="\t", lineterminator="\n")
        self.lines: list[int] = []

    @property
    def size(self) -> int:
        return self._text.tell()

    def add(self, line: int, cells: Sequence[str]) -> None:
        check_size(self._path, self.size + sum(map(len, cells)), " when unpacked")
        cells = [" ".join(cell.split()) for cell in cells]
        if not any(cells):
            return
        if any(cells[1:]):
            self._writer.writerow(cells)
        else:  # a title, or a line of CSV that a spreadsheet failed to split
            self._text.write(f"{cells[0]}\n")
        self.lines.append(line)
        check_lines(self._path, len(self.lines) - 1)

    def sheet(self) -> Sheet:
        return Sheet(self._path, self._text.getvalue(), self._kind, self._name, lines=self.lines)
