"""Recognises a header row, however its headings are spelled."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sim.tables.table import Column

_BRACKETED_UNIT = re.compile(r"(?P<name>[^(\[]*)[(\[](?P<unit>[^(\[]*)[)\]]")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_NO_IDS = ("valid", "grid", "roid", "soid", "geoid", "humid", "solid", "hybrid", "paid", "frameid")
_MAX_HEADING = 200  # [characters]


@dataclass(frozen=True)
class Place:
    """Where a column stands in a row."""

    column: Column
    index: int
    heading: str
    unit: str = ""
    repeated: bool = False  # another column has the same heading, or one that fits as well
    by_ending: bool = False  # only the heading's last words are known


def locate(columns: Sequence[Column], row: Sequence[str]) -> list[Place]:
    """The place of each column that `row` has a heading for."""
    return [found[0] for column in columns if (found := matches(column, row))]


def matches(column: Column, row: Sequence[str]) -> list[Place]:
    """Every place whose heading would do for `column`, the best first."""
    whole, endings = _ranks(column.headings or (column.name,))
    found = []
    for index, heading in enumerate(row):
        words, unit = words_and_unit(heading)
        readings = [(words, unit)]
        if len(words) > 1 and words[-1] in column.units:  # as in x_km
            readings.append((words[:-1], words[-1]))
        fits = [(whole.get("".join(name)), False, unit) for name, unit in readings]
        if endings:
            fits += [
                (endings.get(ending), True, unit)
                for name, unit in readings
                for ending in _endings(name)
            ]
        if known := [(rank, index, end, unit) for rank, end, unit in fits if rank is not None]:
            found.append(min(known))
    ranks = [rank for rank, *_ in found]
    return [
        Place(column, index, row[index], unit, ranks.count(rank) > 1, by_ending)
        for rank, index, by_ending, unit in sorted(found)[:20]
    ]


def _endings(words: tuple[str, ...]) -> list[str]:
    """The last few words, and what may be the last word of a heading such as TAXIID."""
    endings = ["".join(words[start:]) for start in range(max(len(words) - 3, 0), len(words))]
    if words and not words[-1].endswith(_NO_IDS):
        endings += [words[-1][-length:] for length in (2, 8, 9)]
    return endings


@lru_cache(maxsize=4096)
def words_and_unit(heading: str) -> tuple[tuple[str, ...], str]:
    """A heading's words in lower case, and the unit that it has in brackets."""
    name, unit = unicodedata.normalize("NFKC", heading[:_MAX_HEADING]), ""
    if match := _BRACKETED_UNIT.fullmatch(name):
        name, unit = match["name"], match["unit"].strip().casefold()
    return tuple(word.casefold() for word in _WORD_BREAK.split(name) if word), unit


def letters(heading: str) -> str:
    return "".join(words_and_unit(heading)[0])


@lru_cache(maxsize=256)
def _ranks(headings: tuple[str, ...]) -> tuple[dict[str, int], dict[str, int]]:
    ranked = list(enumerate(headings))[::-1]
    return (
        {letters(heading): rank for rank, heading in ranked if not heading.startswith("*")},
        {letters(heading): rank for rank, heading in ranked if heading.startswith("*")},
    )
