"""The two tables that the command reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from planning.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Column, Table, headings
from sim.tables.geodesy import LocalFrame
from sim.tables.naming import Naming
from sim.tables.places import check_unrepeated, missing_columns, place_columns
from sim.tables.positions import describe_positions, one_kind_of_position, read_positions
from sim.tables.reader import open_grid
from sim.tables.table import MAX_METRES
from sim.tables.text import printable, quoted

MAX_ROBOTS = 100_000
MAX_WEIGHT = 1e12

_ROBOT_COLUMNS = (replace(headings.ROBOT_ID, required=True), *headings.POSITION)
_TARGET_COLUMNS = (headings.POINT_ID, *headings.POSITION, headings.SIGMA, headings.WEIGHT)
ROBOT_NAMES = ("id", "x", "y", "latitude", "longitude")
TARGET_NAMES = (*ROBOT_NAMES, "sigma", "weight")


@dataclass(frozen=True)
class Robots:
    ids: list[str]  # (n,)
    positions: FloatArray  # (n, 2) [m]
    places: FloatArray | None = None  # (n, 2) latitude and longitude, if the file has them [deg]
    table: Table | None = None
    origin: LocalFrame | None = None  # of `positions`, if there are `places`


@dataclass(frozen=True)
class Targets:
    positions: FloatArray  # (m, 2) [m]
    sigmas: FloatArray  # (m,) error on each axis [m]
    weights: FloatArray  # (m,)
    places: FloatArray | None = None  # (m, 2) [deg]
    table: Table | None = None
    ids: Sequence[str] = ()  # (m,)


def read_robots(
    path: Path, encoding: str | None, naming: Naming | None = None, sheet: str | None = None
) -> Robots:
    table = _read(path, _ROBOT_COLUMNS, encoding, naming, sheet)
    if len(table) > MAX_ROBOTS:
        raise InputError(f"{path} has {len(table):,} robots: the limit is {MAX_ROBOTS:,}.")
    ids, places = _ids(table), read_positions(table)
    if "latitude" not in table:
        return Robots(ids, places, None, table)
    origin = LocalFrame.amid(places)
    return Robots(ids, origin.to_metres(places), places, table, origin)


def read_targets(
    path: Path,
    encoding: str | None,
    naming: Naming | None = None,
    sheet: str | None = None,
    origin: LocalFrame | None = None,
) -> Targets:
    """`origin` is the robots', if they have latitudes and longitudes."""
    table = _read(path, _TARGET_COLUMNS, encoding, naming, sheet)
    if ("latitude" in table) != bool(origin):
        kinds = ("x and y", "latitude and longitude")
        raise InputError(
            f"{path} has {kinds['latitude' in table]}, but the robots have {kinds[bool(origin)]}: "
            "give both the same. If x and y are degrees, say so with --columns 'lon=x,lat=y', or "
            "for one file with --robot-columns or --target-columns."
        )
    ids, places = _ids(table), read_positions(table)  # a repeated row would count twice
    return Targets(
        origin.to_metres(places) if origin else places,
        table.numbers("sigma", 0, MAX_METRES) if "sigma" in table else np.zeros(len(table)),
        table.numbers("weight", 0, MAX_WEIGHT) if "weight" in table else np.ones(len(table)),
        places if origin else None,
        table,
        ids,
    )


def understood(table: Table, positions: FloatArray, noun: str) -> str:
    """One line on what was read."""
    parts = [f"id from {table.label('id')}" if "id" in table else "no id column"]
    parts.append(describe_positions(table))
    parts += [f"{name} from {table.label(name)}" for name in ("sigma", "weight") if name in table]
    width, depth = (
        f"{size:,.0f}" if size >= 100 else f"{size:.3g}"
        for size in np.ptp(positions, axis=0).round(4)
    )
    sheet = f" ({quoted(table.sheet)})" * bool(table.sheet)
    return (
        f"Read {printable(str(table.path))}{sheet}: {'; '.join(parts)}; {len(table):,} "
        f"{noun}{'s' * (len(table) != 1)} over {width} x {depth} m."
    )


def _read(
    path: Path,
    columns: Sequence[Column],
    encoding: str | None,
    naming: Naming | None,
    sheet: str | None,
) -> Table:
    grid = open_grid(path, columns, encoding, naming, sheet)
    if grid.other_sheets:
        names = ", ".join(map(quoted, [grid.sheet.name, *grid.other_sheets[:9]]))
        raise InputError(
            f"{path} has several such tables: choose from {names} with --robot-sheet or "
            "--target-sheet."
        )
    places, lacking = one_kind_of_position(grid, place_columns(grid, columns), prefer_plane=True)
    if columns[0].required and "id" not in places and "id" not in grid.naming.choices:
        lacking.insert(0, "id")
    if lacking:
        raise missing_columns(grid, lacking, places.values())
    check_unrepeated(grid, places.values())
    return grid.table(list(places.values()))


def _ids(table: Table) -> list[str]:
    return table.ids("id") if "id" in table else [str(row + 1) for row in range(len(table))]
