"""Columns as a user names them, and the words that they would type to do so."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from sim.errors import InputError
from sim.tables.text import quoted

_SHORT_NAMES = {"latitude": "lat", "longitude": "lon"}
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "time": "t"}
_PASSED_OVER = ("_", "-", "skip", "z", "")
_ROLE_AND_UNIT = re.compile(r"([\w/-]*)(?:\s*[:(\[]\s*([^)\]]*)[)\]]?)?")
_PLAIN_HEADING = re.compile(r"(?!(?:null|true|false|inf|nan|none)$)[A-Za-z][\w.]*", re.A | re.I)


@dataclass(frozen=True)
class Naming:
    """`choices` gives a heading or a number from 1, then perhaps ":unit"; None for no column."""

    key: str = ""  # the setting or flag that holds them; empty where a command has none
    choices: Mapping[str, str | None] = field(default_factory=dict)  # by Column.name

    @classmethod
    def parse(cls, given: object, key: str, names: Collection[str]) -> Naming:
        """From {x: east:cm}, from [id, frame, x:cm] in the file's order, or from either as text."""
        if isinstance(given, str):
            text = given.strip()
            if text.startswith("{") or "=" in text:
                pairs = (re.split("[:=]", item, maxsplit=1) for item in text.strip("{}").split(","))
                given = {pair[0]: pair[-1] for pair in pairs}
            else:
                given = re.split(r"\s*,\s*" if "," in text else r"\s+", text.strip("[]"))
        if isinstance(given, Sequence):
            given = _by_order(given, key)
        if not isinstance(given, Mapping | None):
            raise InputError(f"{key}={given} must name columns, as in {cls(key).advice(x='3:cm')}.")
        choices: dict[str, str | None] = {}
        for role, where in (given or {}).items():
            name = str(role).strip()
            name = name if name in names else _SYNONYMS.get(name.lower(), name.lower())
            if name not in names:
                valid = ", ".join(_SHORT_NAMES.get(name, name) for name in names)
                raise InputError(f"{key} has no use for {quoted(name)}: choose from {valid}.")
            text = str(where).strip()
            choices[name] = None if text.lower() in ("none", "null") else text
        return cls(key, choices)

    def advice(self, *dropped: str, **added: str | None) -> str:
        """The key as it would be typed with these changes, on top of what it has."""
        choices = {n: c for n, c in {**self.choices, **added}.items() if n not in dropped}
        pairs = [(_SHORT_NAMES.get(n, n), "null" if c is None else c) for n, c in choices.items()]
        if self.key.startswith("--"):
            return f"{self.key} '{','.join(f'{name}={where}' for name, where in pairs)}'"
        typed = (
            f"{n}:{w}" if re.fullmatch(r"[\w.:]+", w, re.A) else f'{n}:"{w}"' for n, w in pairs
        )
        return f"'{self.key}={{{','.join(typed)}}}'"


def reference(headings: Sequence[str], index: int) -> str:
    """How to name a column: by its heading where that needs no quotes, or else by its number."""
    heading = headings[index] if index < len(headings) else ""
    is_unique = [other.casefold() for other in headings].count(heading.casefold()) == 1
    return heading if is_unique and _PLAIN_HEADING.fullmatch(heading) else str(index + 1)


def _by_order(roles: Sequence[object], key: str) -> dict[str, str]:
    named: dict[str, str] = {}
    for number, item in enumerate(roles, start=1):
        text = "" if item is None else str(item).strip()
        parts = _ROLE_AND_UNIT.fullmatch(text)
        role, unit = (parts[1], parts[2]) if parts else (text, None)
        if role in named:
            raise InputError(
                f"{key} names {quoted(role)} twice: write _ for a column to pass over."
            )
        if role not in _PASSED_OVER:
            named[role] = f"{number}:{unit}" if unit else str(number)
    return named
