"""Positions in a table: x and y, or latitude and longitude."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import headings
from sim.tables.grid import Grid
from sim.tables.header import Place, letters, words_and_unit
from sim.tables.hemispheres import counts_backwards, signed, with_letter_columns
from sim.tables.table import DEGREES, MAX_METRES, Table

PLANE, GLOBE = ("x", "y"), ("latitude", "longitude")
_SCALED = re.compile(r"-?\d{7,10}")  # a latitude as autopilots and sports watches log it


def one_kind_of_position(
    grid: Grid, places: dict[str, Place], prefer_plane: bool = False
) -> tuple[dict[str, Place], list[str]]:
    """`places` without the kind that is not used, and the names that the other kind still lacks."""
    named = {name for name, choice in grid.naming.choices.items() if choice}
    has_plane, has_globe = (all(name in places for name in kind) for kind in (PLANE, GLOBE))
    if has_plane and all(places[name].unit in DEGREES for name in PLANE):
        rest = {name: place for name, place in places.items() if name not in PLANE}
        rest["longitude"] = replace(places["x"], column=headings.LONGITUDE)
        rest["latitude"] = replace(places["y"], column=headings.LATITUDE)
        return rest, []
    if named & {*PLANE, *GLOBE}:
        on_globe = bool(named.intersection(GLOBE))
    elif has_plane:
        on_globe = has_globe and not prefer_plane and not places["latitude"].by_ending
    else:
        on_globe = any(name in places for name in GLOBE)
    used, unused = (GLOBE, PLANE) if on_globe else (PLANE, (*GLOBE, "N/S", "E/W"))
    if on_globe:
        _check_rivals(grid, places)
        places = with_letter_columns(grid, places)
    kept = {name: place for name, place in places.items() if name not in unused}
    return kept, [name for name in used if name not in places]


def _check_rivals(grid: Grid, places: dict[str, Place]) -> None:
    """Beside deploy_lat, release_latitude is not the position just because it is spelled out."""
    if not all(name in places and places[name].by_ending for name in GLOBE):
        return
    endings = [words_and_unit(heading)[0][-1:] for heading in grid.headings]
    found = [
        [i for i, last in enumerate(endings) if set(last) & set(headings.HINTS[name])]
        for name in GLOBE
    ]
    if min(map(len, found)) > 1:
        ways = " or ".join(
            grid.naming.advice(latitude=grid.reference(north), longitude=grid.reference(east))
            for north, east in list(zip(*found, strict=False))[:4]
        )
        raise InputError(
            f"{grid.where}: there are several latitudes and longitudes: choose with {ways}. "
            f"{grid.contents}"
        )


def read_positions(table: Table) -> FloatArray:
    """(n, 2): latitude and longitude [deg] if the table has them, or else x and y [m]."""
    if "latitude" not in table:
        return np.column_stack([table.numbers(name, -MAX_METRES, MAX_METRES) for name in PLANE])
    table = signed(signed(table, "latitude"), "longitude")
    latitudes = table.cells["latitude"]
    if not latitudes.unit and all(map(_SCALED.fullmatch, latitudes.values)):
        raise _scaled_degrees(table)
    return np.column_stack(
        [table.numbers("latitude", -90, 90), table.numbers("longitude", -180, 360)]
    )


def _scaled_degrees(table: Table) -> InputError:
    """Both units give a believable place, so the refusal names both, the likelier first."""
    units = {"e7": "degrees times 10^7", "semicircles": "Garmin's semicircles"}
    others = {} if table.has_header else table.references()
    is_fit = letters(table.cells["latitude"].heading) == "positionlat"  # the FIT format's name
    likely, other = reversed(units) if is_fit else units
    scaled = others | {name: f"{table.cells[name].reference}:{likely}" for name in GLOBE}
    problem = (
        f"these look like {units[likely]}: say so with {table.naming.advice(**scaled)}; for "
        f"{units[other]}, the unit is {other}"
    )
    return table.error(0, "latitude", problem)


def describe_positions(table: Table) -> str:
    names = GLOBE if "latitude" in table else PLANE
    first, second = (table.cells[name] for name in names)
    unit = first.unit if first.unit == second.unit else f"{first.unit or 'm'}, {second.unit or 'm'}"
    if names == GLOBE:
        unit = first.unit if first.unit in DEGREES else "degrees"
        sides = [side for side, c in (("south", first), ("west", second)) if counts_backwards(c)]
        unit = f"{unit} {' and '.join(sides)}".rstrip()
    source = ", ".join(map(table.label, names))
    return f"{', '.join(names)} from {source} in {unit or 'm (assumed)'}"


def could_be_degrees(table: Table, points: FloatArray) -> bool:
    """Whether x and y have no unit, and lie where a longitude and a latitude can."""
    if "x" not in table or table.cells["x"].unit:
        return False
    sizes = np.abs(points).max(axis=0)
    return bool(sizes.min() <= 90 and 0.5 < sizes.max() <= 180)


def degrees_advice(table: Table, points: FloatArray) -> str:
    east, north = (table.cells[name].reference for name in PLANE)
    if np.abs(points[:, 1]).max() > 90:
        east, north = north, east
    others = {} if table.has_header else table.references("x", "y")
    advice = table.naming.advice("x", "y", **others, longitude=east, latitude=north)
    is_open = not table.has_header and np.abs(points).max() <= 90
    return advice + ", or with the two swapped if the latitude comes first" * bool(is_open)
