"""Tells a file's kind by its content, and opens the tables in it."""

from __future__ import annotations

import re
from pathlib import Path

from sim.errors import InputError
from sim.tables.decoding import decode
from sim.tables.sheet import Sheet
from sim.tables.unpacking import ZIP_MARK, check_lines, open_zip, read_bytes, read_member
from sim.tables.workbooks import ods_sheets, xlsx_sheets
from sim.tables.xml_tracks import xml_sheets

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding=["']([\w-]+)""")
_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(gpx|fcd-export|kml|html)\b)", re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')


def open_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Every table in the file that is not empty; there is at least one."""
    sheets = [sheet for sheet in _sheets(path, encoding) if sheet.text and not sheet.text.isspace()]
    if not sheets:
        raise InputError(f"{path} is empty.")
    return sheets


def _sheets(path: Path, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(ZIP_MARK):
        archive = open_zip(path, data)
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names:
            return xlsx_sheets(path, data, archive)
        if "content.xml" in names:
            return ods_sheets(path, archive)
        if len(names) != 1:
            raise InputError(f"{path} is a zip archive of {len(names)} files: unpack it first.")
        data = read_member(path, archive, names[0])
    # An editor that saves in another encoding leaves the declaration as it was.
    if not encoding and (declared := _DECLARED_ENCODING.match(data)) and not _is_utf8(data):
        name = declared[1].decode()
        encoding = None if name.lower().startswith("utf") else name
    decoded = decode(path, data, encoding)
    if _XML.match(decoded.text):
        return xml_sheets(path, decoded.text)
    if _JSON.match(decoded.text):
        raise InputError(f"{path} is JSON, which is not read: export it as CSV or GPX.")
    check_lines(path, decoded.text.count("\n"))
    return [Sheet(path, decoded.text, assumed_western=decoded.assumed_western)]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True
