"""The sheets of .xlsx and .ods workbooks."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

from sim.errors import InputError
from sim.tables.markup import check_tags, entity_refusal, walk
from sim.tables.sheet import Sheet, SheetWriter
from sim.tables.unpacking import check_lines, check_size, damage_named, read_member

MAX_CELLS = 10_000_000  # with the empty ones to the left of a value
_MAX_COLUMNS = 16_384  # as in Excel and LibreOffice
_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+)(\.\d+)?S")
_ODS_CELLS = ("table-cell", "covered-table-cell")


def xlsx_sheets(path: Path, data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl

    for name in set(archive.namelist()):
        content = read_member(path, archive, name).replace(b"\0", b"")  # it may be UTF-16
        check_tags(path, content.count(b"<"))
        if b"<!ENTITY" in content or b"<!ATTLIST" in content:
            raise entity_refusal(path)
    sheets, cells, size = [], 0, 0
    with damage_named(path, "workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        for page in book.worksheets:
            page.reset_dimensions()  # some programs state a wrong size, which would cut rows off
            writer = SheetWriter(path, "workbook", page.title)
            for line, row in enumerate(page.iter_rows(values_only=True), start=1):
                _check_cells(path, cells := cells + max(len(row), 4))
                if any(value is not None for value in row):
                    writer.add(line, ["" if value is None else _text(value) for value in row])
            check_size(path, size := size + writer.size, " when unpacked")
            sheets.append(writer.sheet())
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e19:
        return str(int(value))
    return str(value)


def ods_sheets(path: Path, archive: zipfile.ZipFile) -> list[Sheet]:
    """Streamed, since a few bytes can stand for a million repeats of a row or a cell."""
    sheets, writer = [], SheetWriter(path, "workbook")
    row: list[str] = []
    words: list[str] = []
    cell: dict[str, str] = {}
    line = rows = blanks = cells = size = in_note = 0
    with damage_named(path, "or locked workbook"):
        for kind, tag, values, _ in walk(path, read_member(path, archive, "content.xml").decode()):
            if kind == "text":
                words += [] if in_note else [tag]
            elif tag == "annotation":
                in_note = kind == "start"
            elif kind == "start":
                if tag == "table":
                    writer, line = SheetWriter(path, "workbook", values.get("name", "")), 0
                elif tag == "table-row":
                    row, blanks, rows = [], 0, max(int(values.get("number-rows-repeated", 1)), 1)
                elif tag in _ODS_CELLS:
                    cell, words = values, []
                elif tag in ("p", "s", "tab"):
                    words.append(" ")
            elif tag in _ODS_CELLS:
                repeats = max(int(cell.get("number-columns-repeated", 1)), 1)
                if content := _ods_text(cell, "".join(words).strip()):
                    if len(row) + blanks + repeats > _MAX_COLUMNS:
                        raise ValueError(f"row {line + 1} has more than {_MAX_COLUMNS:,} columns")
                    row += [""] * blanks + [content] * repeats
                blanks = 0 if content else blanks + repeats
            elif tag == "table-row":
                if row:
                    check_lines(path, len(writer.lines) + rows - 1)
                    _check_cells(path, cells := cells + rows * len(row))
                    for repeat in range(rows):
                        writer.add(line + 1 + repeat, row)
                line += rows
            elif tag == "table":
                check_size(path, size := size + writer.size, " when unpacked")
                sheets.append(writer.sheet())
    return sheets


def _ods_text(cell: dict[str, str], shown: str) -> str:
    """The value that a cell holds. What it shows may be rounded."""
    if clock := _DURATION.fullmatch(cell.get("time-value", "")):
        return f"{int(clock[1]):02}:{int(clock[2]):02}:{int(clock[3]):02}{clock[4] or ''}"
    return cell.get("value") or cell.get("date-value") or cell.get("boolean-value") or shown


def _check_cells(path: Path, count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells: thin it out.")
