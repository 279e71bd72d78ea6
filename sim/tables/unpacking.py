"""A file's bytes, unpacked, within limits that hold after unpacking too."""

from __future__ import annotations

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from sim.errors import InputError

MAX_BYTES = 100_000_000
MAX_LINES = 1_000_000
ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"


def read_bytes(path: Path) -> bytes:
    """The content of the file, or of the file that gzip packed into it."""
    try:
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            data = _limited(path, file)  # a pipe has no size to ask for
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if data.startswith(_GZIP_MARK):
        with damage_named(path, "gzip archive"), gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            return _limited(path, packed, " when unpacked")
    return data


def open_zip(path: Path, data: bytes) -> zipfile.ZipFile:
    """Python never unpacks more of a member than the size that the archive states for it."""
    with damage_named(path, "workbook or zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    check_size(path, sum(member.file_size for member in members), " when unpacked")
    # The other methods unpack a whole block at once, whatever size was stated.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(f"{path} is packed by an unusual method: unpack it first.")
    return archive


def read_member(path: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    with damage_named(path, "workbook or zip archive"), archive.open(name) as member:
        return _limited(path, member, " when unpacked")


def check_size(path: Path, size: int, when: str = "") -> None:
    if size > MAX_BYTES:
        limit = f"the limit of {MAX_BYTES // 10**6} MB"
        raise InputError(f"{path} is larger than {limit}{when}: thin it out.")


def check_lines(path: Path, count: int) -> None:
    if count > MAX_LINES:
        raise InputError(f"{path} has more than the limit of {MAX_LINES:,} lines: thin it out.")


@contextmanager
def damage_named(path: Path, kind: str) -> Iterator[None]:
    """Libraries raise errors of every type for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(
            f"{path} is a damaged {kind} ({cause}): get it again, or save the table as CSV."
        ) from None


def _limited(path: Path, file: io.BufferedIOBase | IO[bytes], when: str = "") -> bytes:
    data = bytearray()
    while block := file.read(1 << 20):
        data += block
        check_size(path, len(data), when)
    return bytes(data)
