"""A folder of recordings, as one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from sim.errors import InputError
from sim.tables import Table, headings
from sim.tables.places import ColumnsNeededError
from sim.tables.reader import NoTableError
from sim.tables.table import Cells
from sim.tables.unpacking import check_lines, check_size
from sim.world.targets.replay.formats import RecordingText

MAX_FILES = 2000
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".tum", ".plt", ".gpx", ".xml", ".xlsx", ".ods", ".gz")
_NOT_DATA = (".", "~$", "readme", "license", "licence")
_EXTRAS = ("id", "z", "vx", "vy", "visible")


def read_folder(folder: Path, read: Callable[[Path], RecordingText]) -> RecordingText:
    """A file is a target, named after it, unless its own ids tell all targets apart."""
    paths, passed_over = _files(folder)
    sources, notes, rows, size = list[RecordingText](), list[NoTableError](), 0, 0
    for path in paths:
        try:
            sources.append(source := read(path))
        except NoTableError as error:
            notes.append(error)
            continue
        except ColumnsNeededError as error:
            if not sources:
                raise
            raise InputError(
                f"{error} That holds for every file of the folder: give numbers where their "
                "headings differ, or move this file out."
            ) from None
        check_lines(folder, rows := rows + len(source.table))
        check_size(folder, size := size + (len(source.grid.sheet.text) if source.grid else 0))
        sources[-1] = replace(source, grid=None)
        _check_alike(sources[0], source)
    if not sources:
        raise notes[0]
    tables = [source.table for source in sources]
    cells = {
        name: replace(
            first, values=[value for table in tables for value in table.cells[name].values]
        )
        for name, first in tables[0].cells.items()
        if name != "id" and all(name in table for table in tables)
    }
    table = replace(
        tables[0],
        path=folder,
        lines=[line for table in tables for line in table.lines],
        cells=cells | {"id": _ids(sources)},
        assumed_western=any(table.assumed_western for table in tables),
        files=[table.path for table in tables for _ in table.lines],
    )
    remarks = [remark for source in sources for remark in source.remarks][:3]
    if notes:
        remarks.append(f"{folder}: passed over {len(notes)} of its files. {notes[0]}")
    if passed_over:
        remarks.append(
            f"{folder}: passed over {len(passed_over)} of its entries, such as {passed_over[0]}: "
            f"only its own files are read, if they end in {', '.join(_SUFFIXES)}."
        )
    words = f"a folder of {len(sources)} files, the first {sources[0].format}"
    return RecordingText(table, words, sources[0].rate, None, (*remarks,))


def _files(folder: Path) -> tuple[list[Path], list[str]]:
    try:
        entries = sorted(p for p in folder.iterdir() if not p.name.lower().startswith(_NOT_DATA))
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
    paths = [path for path in entries if path.suffix.lower() in _SUFFIXES and path.is_file()]
    if not paths:
        raise InputError(
            f"{folder} is a folder without a file that ends in {', '.join(_SUFFIXES)}."
        )
    if len(paths) > MAX_FILES:
        raise InputError(f"{folder} has more than the limit of {MAX_FILES:,} files: join them.")
    check_size(folder, sum(path.stat().st_size for path in paths))
    return paths, sorted({path.name for path in entries} - {path.name for path in paths})


def _check_alike(first: RecordingText, other: RecordingText) -> None:
    def shape(source: RecordingText) -> str:
        cells = source.table.cells
        units = {name: cells[name].unit for name in sorted(cells) if name not in _EXTRAS}
        rate = f" at {source.rate:g} frames/s" if source.rate and "frame" in cells else ""
        return (
            ", ".join(f"{name} ({unit})" if unit else name for name, unit in units.items()) + rate
        )

    if shape(first) != shape(other):
        raise InputError(
            f"{other.table.path} has {shape(other)}, but {first.table.path} has {shape(first)}: "
            "the files of a folder must be alike."
        )


def _ids(sources: Sequence[RecordingText]) -> Cells:
    tables = [source.table for source in sources]
    own = [set(table.cells["id"].values) if "id" in table else set() for table in tables]
    if all(map(_numbers_rows, tables)):
        own = [set() for _ in tables]
    is_gpx = any(source.format.startswith("GPX") for source in sources)
    is_one_each = all(len(ids) == 1 for ids in own)
    are_shared = len(set().union(*own)) < sum(map(len, own))
    if all(own) and not is_gpx and not (is_one_each and are_shared):
        return replace(
            tables[0].cells["id"], values=[i for t in tables for i in t.cells["id"].values]
        )
    stems = Counter(map(_stem, tables))
    names = []
    for table, ids in zip(tables, own, strict=True):
        stem = _stem(table) if stems[_stem(table)] == 1 else table.path.name
        many = [f"{stem}/{name}" for name in table.cells["id"].values] if len(ids) > 1 else []
        names += many or [stem] * len(table)
    return Cells(headings.TARGET_ID, "the files' names", "", names)


def _numbers_rows(table: Table) -> bool:
    """Whether each row has an id and an instant of its own."""
    clock = next((name for name in ("t", "frame") if name in table), "")
    columns = [table.cells[name].values for name in ("id", clock) if name in table]
    return len(columns) == 2 and all(len(set(column)) == len(table) > 1 for column in columns)


def _stem(table: Table) -> str:
    return Path(table.path.name.removesuffix(".gz")).stem.encode(errors="replace").decode()
