"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from sim.errors import InputError
from sim.tables.unpacking import MAX_BYTES, MAX_LINES, check_lines, read_bytes

__all__ = ["MAX_BYTES", "MAX_LINES", "Decoded", "decode", "decode_file", "looks_western"]

_BYTE_ORDER_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel workbook",
    b"\x1f\x8b": "packed twice",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"#ROSBAG": "a ROS bag",
    b"\x89MCAP": "a ROS bag",
    b"SQLite format": "a database or a ROS bag",
    b"\x89HDF": "HDF5",
    b"ULog\x01": "a PX4 log",
}
# Read as Windows-1252, other scripts become runs of accents, and UTF-8 becomes pairs like "Ã«".
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|\ufffd")


@dataclass(frozen=True)
class Decoded:
    text: str  # with "\n" ending each line
    assumed_western: bool  # nothing said which code page it is, and Windows-1252 was tried


def decode_file(path: Path, encoding: str | None) -> Decoded:
    decoded = decode(path, read_bytes(path), encoding)
    check_lines(path, decoded.text.count("\n"))
    return decoded


def decode(path: Path, data: bytes, encoding: str | None) -> Decoded:
    """Read `data` by its byte-order mark, else as `encoding`, else as UTF-8 or Windows-1252."""
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {kind}: save the table as CSV.")
    known = _marked_encoding(data) or encoding
    try:
        text, assumed_western = data.decode(known or "utf-8"), False
    except LookupError:
        raise InputError(f"encoding={known} is unknown: try cp1252, cp1251 or cp932.") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"{path} is not valid {known}: {error}.") from None
        text, assumed_western = data.decode("cp1252", errors="replace"), True
    # Some GPS loggers pad their fields with NUL.
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text.removesuffix("\x1a"), assumed_western)


def looks_western(text: str) -> bool:
    """Whether text that was read as Windows-1252 could be what its author wrote."""
    return not _NOT_WESTERN.search(text)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows itself: every second byte of a header is zero.
    even, odd = data[0:8:2], data[1:8:2]
    if len(data) >= 8 and all(even) and not any(odd):
        return "utf-16-le"
    if len(data) >= 8 and all(odd) and not any(even):
        return "utf-16-be"
    return None
