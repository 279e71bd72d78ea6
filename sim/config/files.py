"""The configuration folders as plain YAML, which is read several times sooner than Hydra loads."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

# Found by path, because a folder of the user's own named `conf` would hide the package.
CONF_DIR = str(Path(__file__).parents[2] / "conf")
ABSENT = object()
_SELF = "_self_"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Takes 1e-4 for a number, as Hydra does."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), "-+0123456789"
)


@dataclass(frozen=True)
class _Entry:
    """One line of a defaults list."""

    group: str  # empty for a file that is included by name
    option: str | None
    overrides: bool = False


@dataclass(frozen=True)
class _File:
    entries: list[_Entry] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)  # placed as in the whole configuration


class ConfigFiles:
    """A command's primary file, and the groups beside it. The first folder with a file wins.

    It knows the part of Hydra's composition that conf/ uses. Hydra has the last word: a file that
    is missing or faulty reads as empty here.
    """

    def __init__(
        self, folders: Sequence[Path | str] = (CONF_DIR,), primary: str = "config"
    ) -> None:
        self._folders = [Path(folder) for folder in folders]
        self._primary = primary.removesuffix(".yaml")
        self._files: dict[str, _File] = {}

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The options of each group."""
        groups: dict[str, list[str]] = {}
        for path in sorted(path for folder in self._folders for path in folder.glob("*/*.yaml")):
            groups.setdefault(path.parent.name, []).append(path.stem)
        return groups

    def listed(self, chosen: Mapping[str, str | None]) -> dict[str, str | None]:
        """The groups that the primary file or a chosen scenario lists, and its option for each."""
        listed: dict[str, str | None] = {}
        for entry in self._entries(self._primary):
            listed[entry.group] = entry.option
        for group in [group for group in chosen if group not in listed]:
            for entry in self._entries(f"{group}/{chosen[group]}"):
                if entry.overrides or entry.group in self.groups:
                    listed[entry.group] = entry.option
        return listed

    def values(self, chosen: Mapping[str, str | None], path: str = "") -> dict[str, Any]:
        """The configuration with these options, or only what the file at `path` gives."""
        listed = self.listed(chosen)
        choices = {**listed, **chosen}
        added = [f"{group}/{option}" for group, option in chosen.items() if group not in listed]
        values: dict[str, Any] = {}
        for name in [path] if path else [self._primary, *added]:
            self._merge(name, choices, values, ())
        return values

    def _merge(
        self, path: str, choices: Mapping[str, object], into: dict[str, Any], above: tuple[str, ...]
    ) -> None:
        file = self._read(path)
        for entry in () if path in above else file.entries:
            if entry.option == _SELF:
                _update(into, file.values)
            elif not entry.overrides:
                option = choices.get(entry.group, entry.option)
                self._merge(f"{entry.group}/{option}".lstrip("/"), choices, into, (*above, path))

    def _entries(self, path: str, above: tuple[str, ...] = ()) -> Iterator[_Entry]:
        """Those that name a group, also from the files that this one includes."""
        for entry in () if path in above else self._read(path).entries:
            if entry.group:
                yield entry
            elif entry.option != _SELF:
                yield from self._entries(str(entry.option), (*above, path))

    def _read(self, path: str) -> _File:
        if path not in self._files:
            found = (
                file for folder in self._folders if (file := folder / f"{path}.yaml").is_file()
            )
            try:
                self._files[path] = _parse(next(found).read_text("utf-8-sig"), path)
            except (StopIteration, OSError, TypeError, ValueError, yaml.YAMLError):
                self._files[path] = _File()
        return self._files[path]


def select(node: Any, key: str) -> Any:
    """The value of a dotted key, or ABSENT."""
    for name in key.split("."):
        node = node.get(name, ABSENT) if isinstance(node, Mapping) else ABSENT
    return node


def _parse(text: str, path: str) -> _File:
    values, folder = dict(yaml.load(text, _Loader) or {}), path.rpartition("/")[0]
    lines, entries = values.pop("defaults", []), []
    for line in lines if _SELF in lines else [*lines, _SELF]:
        name, option = (line, None) if isinstance(line, str) else dict(line).popitem()
        *keywords, name = str(name).split()
        if name != _SELF:
            name = (name if name.startswith("/") else f"{folder}/{name}").lstrip("/")
        if isinstance(line, str):
            entries.append(_Entry("", name.removesuffix(".yaml")))
        else:
            entries.append(_Entry(name, option, "override" in keywords))
    is_global = not folder or re.search(r"^#\s*@package\s+_global_\s*$", text, re.M)
    return _File(entries, values if is_global else {folder: values})


def _update(into: dict[str, Any], values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if isinstance(value, dict):
            if not isinstance(into.get(key), dict):
                into[key] = {}
            _update(into[key], value)
        else:
            into[key] = value
