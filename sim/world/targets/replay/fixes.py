"""A recording in any format, read into one list of fixes."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Table
from sim.tables.geodesy import LocalFrame
from sim.tables.naming import Naming
from sim.tables.positions import GLOBE, PLANE, describe_positions, read_positions
from sim.tables.times import DateOrder
from sim.world.targets.replay.clock import times_from_clock, times_from_frames, whole_numbers
from sim.world.targets.replay.folder import read_folder
from sim.world.targets.replay.formats import read_source
from sim.world.targets.replay.plausibility import check_ids, check_scale
from sim.world.targets.replay.steps import Steps
from sim.world.targets.replay.strays import find_strays

# What Movebank, R, NumPy and GPS loggers write without a fix
_NO_FIX = {GLOBE: re.compile(r"|NaN?|-?0([.,]0*)?", re.I), PLANE: re.compile(r"NaN?", re.I)}
_INVALID = ("false", "no fix")
_FLOAT = re.compile(r"\d+[.,]\d+(e\+?\d+)?", re.I)  # an id, as NumPy writes one


@dataclass(frozen=True)
class Fixes:
    """Where targets were seen, in the file's order."""

    times: FloatArray  # (n,) [s] from the earliest
    names: list[str]  # (n,)
    positions: FloatArray  # (n, 2) [m]
    origin: LocalFrame | None = None  # of a geographic recording, in the middle of its fixes
    understood: str = ""  # its format, columns and units
    warnings: list[str] = field(default_factory=list)


def read_fixes(
    path: Path,
    fps: float | None,
    encoding: str | None,
    date_order: DateOrder | None,
    naming: Naming | None = None,
    sheet: str | None = None,
    keep_strays: bool = False,
) -> Fixes:
    read = partial(read_source, encoding=encoding, naming=naming or Naming(), sheet=sheet)
    source = read_folder(path, read) if os.path.isdir(path) else read(path)  # noqa: PTH112
    warnings = list(source.remarks)
    table = _without_failed_fixes(source.table, warnings)
    if "GPX" in source.format:
        table = _without_untimed_points(table, warnings)
    places = points = read_positions(table)
    origin = LocalFrame.amid(places) if "latitude" in table else None
    if origin:
        points = origin.to_metres(places)
    names = table.text("id") if "id" in table else ["0"] * len(table)
    if "id" in table and not table.has_header and all(map(_FLOAT.fullmatch, names)):
        names = [f"{number:.0f}" for number in whole_numbers(table, "id")]
    if "frame" in table:
        clock = times_from_frames(table, names, points, fps, source.rate)
    else:
        clock = times_from_clock(table, date_order)
    times, steps = clock.seconds, Steps.of(clock.seconds, names, points)
    warnings += [clock.doubt] * bool(clock.doubt)
    warnings += check_ids(source, table, times, names, points, steps)
    if not keep_strays and (strays := find_strays(times, names, points)).any():
        warnings.append(_left_out(table, strays.tolist(), points))
        table, names = table.rows((~strays).tolist()), list(compress(names, ~strays))
        places, points, times = places[~strays], points[~strays], times[~strays]
        times = times - times.min()
        steps = Steps.of(times, names, points)
    warnings += check_scale(table, times, points, steps, clock.rivals)
    if origin:
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        origin = LocalFrame(*origin.to_degrees(middle[None])[0].tolist())
        points = origin.to_metres(places)
    ids = f"id from {table.label('id')}" if "id" in table else "no id column"
    understood = f"{source.format}: {clock.meaning}; {ids}; {describe_positions(table)}"
    return Fixes(times, names, points, origin, understood, warnings)


def _left_out(table: Table, strays: list[bool], points: FloatArray) -> str:
    first, count = strays.index(True), sum(strays)
    distance = np.hypot(*(points[first] - np.median(points, axis=0)))
    return (
        f"{table.where(first)}: left out {count} stray {'fix' if count == 1 else 'fixes'} of "
        f"{len(table)}, this one {distance:,.0f} m from the rest; "
        "targets.keep_strays=true keeps all."
    )


def _without_untimed_points(table: Table, warnings: list[str]) -> Table:
    keep = [bool(time) for time in table.cells["t"].values] if "t" in table else []
    if not any(keep):
        raise InputError(f"{table.path} has points without times: export a recorded track.")
    if not all(keep):
        first, count = table.where(keep.index(False)), keep.count(False)
        warnings.append(f"{first}: left out {count} points that have no time; this is the first.")
    return table.rows(keep)


def _without_failed_fixes(table: Table, warnings: list[str]) -> Table:
    kind = GLOBE if "latitude" in table else PLANE
    is_blank = _NO_FIX[kind].fullmatch
    flags = (
        table.cells["visible"].values if kind == GLOBE and "visible" in table else [""] * len(table)
    )
    keep = [
        flag.casefold() not in _INVALID and not (is_blank(first) and is_blank(second))
        for flag, first, second in zip(flags, *(table.cells[n].values for n in kind), strict=True)
    ]
    if not any(keep):
        used = " and ".join(map(table.label, kind))
        advice = table.naming.advice(**dict.fromkeys(kind, "N"))
        raise InputError(
            f"{table.path}: no row has a valid position in {used}. If it is in other columns, "
            f"name them with {advice}, where each N is a heading or a column's number from 1."
        )
    if all(keep):
        return table
    warnings.append(
        f"{table.where(keep.index(False))}: left out {keep.count(False)} rows that have no fix or "
        "are not visible; this is the first."
    )
    return table.rows(keep)
