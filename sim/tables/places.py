"""Decides which column is which: as the user named them, and else by their headings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from sim.errors import InputError
from sim.tables.grid import Grid
from sim.tables.header import Place, letters, locate, words_and_unit
from sim.tables.headings import HINTS, NOT_POSITIONS
from sim.tables.table import Column
from sim.tables.text import quoted

ROW = "row"  # stands for a column of frames, in a file that has none
_WITH_UNIT = re.compile(r"(?P<where>.+?)\s*(?::\s*(?P<unit>[^:]+)|[(\[](?P<inside>[^(\[]+)[)\]])")
_NUMBER = re.compile(r"[0-9]{1,6}")


class ColumnsNeededError(InputError):
    """The refusal advises a key that names the columns."""


def place_columns(grid: Grid, columns: Sequence[Column]) -> dict[str, Place]:
    choices, places = grid.naming.choices, dict[str, Place]()
    for column in columns:
        if (choice := choices.get(column.name)) is None:
            continue
        place = named_place(column, choice, grid.headings, grid.layout.width)
        if place is None:
            raise InputError(
                f"{grid.where}: there is no column {quoted(choice)}, which {grid.naming.key} names "
                f"for {column.name}. {grid.contents} Give a heading, or a number from 1 to "
                f"{grid.layout.width}."
            )
        if twin := next((n for n, other in places.items() if other.index == place.index), None):
            raise InputError(
                f"{grid.naming.key} names column {place.index + 1} for both {twin} and "
                f"{column.name}: give each its own."
            )
        places[column.name] = place
    unnamed = [column for column in columns if column.name not in choices]
    return places | {
        p.column.name: p for p in locate(unnamed, free_headings(grid, places.values()))
    }


def counts_rows(grid: Grid) -> bool:
    """Whether the user says that each row is a frame. A column of that name comes first."""
    choice = grid.naming.choices.get("frame") or ""
    return choice.casefold() == ROW and ROW not in map(letters, grid.headings)


def free_headings(grid: Grid, taken: Iterable[Place]) -> list[str]:
    """The headings, with those of the taken places blank."""
    indices = {place.index for place in taken}
    return ["" if index in indices else heading for index, heading in enumerate(grid.headings)]


def named_place(column: Column, choice: str, headings: Sequence[str], width: int) -> Place | None:
    readings = [(choice, "")]
    if parts := _WITH_UNIT.fullmatch(choice[:300]):
        readings.append((parts["where"], (parts["unit"] or parts["inside"]).strip().casefold()))
    for fold in (str, str.casefold, letters):
        for where, unit in readings[::-1] if fold is letters else readings:
            if _NUMBER.fullmatch(where):
                found = [int(where) - 1] if 1 <= int(where) <= width else []
            else:
                found = [i for i, h in enumerate(headings) if fold(h) == fold(where) != ""]
            if found:
                return _place(column, found, headings, unit)
    return None


def numbered_places(columns: Sequence[Column], indices: Mapping[str, int]) -> dict[str, Place]:
    """For a file without a header, whose format says where the columns are."""
    return {c.name: _place(c, [indices[c.name]], (), "") for c in columns if c.name in indices}


def _place(column: Column, found: Sequence[int], headings: Sequence[str], unit: str) -> Place:
    index = found[0]
    if unit and column.units and unit not in column.units:
        raise InputError(
            f"The unit {quoted(unit)} for {column.name} is not one of {', '.join(column.units)}."
        )
    if index >= len(headings) or not headings[index]:
        return Place(column, index, f"{index + 1} ({column.name})", unit)
    words, own_unit = words_and_unit(headings[index])
    if len(words) > 1 and words[-1] in column.units:
        own_unit = own_unit or words[-1]
    return Place(column, index, headings[index], unit or own_unit, repeated=len(found) > 1)


def check_unrepeated(grid: Grid, places: Iterable[Place]) -> None:
    for place in places:
        if place.repeated:
            way_out = "rename one"
            if grid.naming.key:
                advice = grid.naming.advice(**{place.column.name: "N"})
                way_out = f"say which is meant with {advice}, where N is its number from 1"
            alike = "or much like it" if place.by_ending else ""
            raise InputError(
                f"{grid.where}: two columns are headed {quoted(place.heading)}{alike and ' '}"
                f"{alike}: {way_out}. {grid.contents}"
            )


def missing_columns(grid: Grid, names: Sequence[str], taken: Iterable[Place]) -> InputError:
    """A refusal that shows what there is, and what to type."""
    problem = f"{grid.where}: the header has no column {' or '.join(names)}."
    if not grid.headings:
        problem = f"{grid.path} has no header, and {grid.layout.width} unnamed columns."
    if not grid.naming.key:
        advice = "Rename them" if grid.headings else "Add a header with"
        return InputError(f"{problem} {grid.contents} {advice}: {','.join(names)}.")
    guesses = _guesses(grid, names, free_headings(grid, taken))
    advice = f"Name the columns with {grid.naming.advice(**guesses)}"
    if "N" in guesses.values():
        advice += (
            f", where each N is {'a heading or ' * bool(grid.headings)}a column's number from 1"
        )
    notes = ["a unit may follow, as in 3:cm"]
    notes += ["lat and lon stand for x and y in degrees"] * ("x" in guesses)
    notes += ["frame stands for t where frames are counted"] * ("t" in guesses)
    notes += [f"frame:{ROW} takes each row as a frame"] * (guesses.get("t") == "N")
    notes += ["id:null says that all rows are one target"] * ("id" in guesses and "t" in guesses)
    notes += ["t stands for frame where that column has times"] * ("frame" in guesses)
    return ColumnsNeededError(f"{problem} {grid.contents} {advice} ({'; '.join(notes)}).")


def _guesses(grid: Grid, names: Sequence[str], headings: Sequence[str]) -> dict[str, str]:
    """For each name, the one heading that hints at it, or else N."""

    words = [set(words_and_unit(heading)[0]) for heading in headings]

    def hinted(*hints: str) -> str:
        for hint in hints:
            found = [i for i, own in enumerate(words) if hint in own and not own & NOT_POSITIONS]
            if found:
                return grid.reference(found[0]) if len(found) == 1 else "N"
        return "N"

    guesses = {name: hinted(*HINTS.get(name, (name,))) for name in names}
    degrees = {name: hinted(*HINTS[name]) for name in ("latitude", "longitude")}
    if {"x", "y"} <= guesses.keys() and "N" not in degrees.values():
        guesses = {name: guess for name, guess in guesses.items() if name not in "xy"} | degrees
    if "t" in guesses and "N" not in (guesses["t"], date := hinted(*HINTS["date"])):
        guesses |= {} if date == guesses["t"] else {"date": date}
    elif guesses.get("t") == "N" and (frame := hinted("frame")) != "N":
        guesses = {"frame": frame} | {name: guess for name, guess in guesses.items() if name != "t"}
    return guesses
