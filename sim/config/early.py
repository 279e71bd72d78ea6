"""Answers `--help` and plain mistakes before Hydra has loaded, which takes most of a second.

It only ever refuses. Whatever it cannot be sure of is left to Hydra and to the mission's checks.
"""

from __future__ import annotations

import dataclasses
import pkgutil
import re
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import yaml

from sim.config.files import ABSENT, ConfigFiles, select
from sim.config.overrides import choices_of
from sim.config.refusals import unknown_key, unknown_option
from sim.errors import InputError
from sim.typed import construct, convert, hints_of

_NUMBER = r"-?(?:0|[1-9]\d*)(?:\.\d+)?"
_WORD = r"(?!(?i:nan|inf)$)[A-Za-z_/][\w./-]*"
_PLAIN = re.compile(rf"(\+*)([A-Za-z_][\w.]*)=(?:({_NUMBER})|({_WORD}))", re.ASCII)
_CONSTANTS = {"true": True, "false": False, "null": None}
_HELP = """{about}

== Configuration groups ==
Choose an option with group=option. The defaults are marked *.

{groups}

== Config ==
Set a key with key=value. An option's own keys show with: group=option --help

{config}
The files in {folder} give each key's unit and meaning.
--multirun sweeps over key=1,2,3. --config-dir adds your own options. --hydra-help has the rest."""


def help_text(about: str, files: ConfigFiles, folder: str) -> str:
    defaults, config = files.listed({}), files.values({})
    config.pop("hydra", None)
    groups = (
        f"{group}: {', '.join(name + '*' * (name == defaults.get(group)) for name in options)}"
        for group, options in files.groups.items()
        if group != "study"
    )
    listing = yaml.safe_dump(config, sort_keys=False)
    return _HELP.format(about=about, groups="\n".join(groups), config=listing, folder=folder)


def refuse_plain_mistakes(overrides: Sequence[str], files: ConfigFiles) -> None:
    """Raise InputError for an unknown key or option, or a value that the mission would refuse."""
    words = [_PLAIN.fullmatch(word) for word in overrides]
    if not all(words) or _plugins_may_add_options():
        return
    chosen = choices_of(overrides, files)
    for group, option in chosen.items():
        if option not in files.groups[group]:
            if "/" in str(option) or option == "null":
                return
            raise InputError(unknown_option(group, str(option), files.groups[group]))
    values, typed = files.values(chosen), dict[str, Any]()
    for plus, key, number, word in (match.groups() for match in words if match):
        if key in chosen or key.startswith("hydra."):
            continue
        above, _, name = key.rpartition(".")
        parent = select(values, above) if above else values
        if not isinstance(parent, dict) or name not in parent:
            if plus or not _is_surely_absent(values, key):
                return
            raise InputError(unknown_key(key))
        parent[name] = typed[key] = _value(number, word)
    _check_values(values, typed)


def _check_values(values: Mapping[str, Any], typed: Mapping[str, Any]) -> None:
    if not typed:
        return
    from sim.settings import Settings

    names = [field.name for field in dataclasses.fields(Settings)]
    root = {name: values[name] for name in names if name in values}
    is_open = "${" in str(root) or "'auto'" in str({**root, "arena": None})
    if not is_open and any(key.partition(".")[0] in root for key in typed):
        construct(Settings, root, "")
    for key, value in typed.items():
        group, _, name = key.rpartition(".")
        if (target := select(values, f"{group}._target_")) is not ABSENT:
            try:
                hints = hints_of(pkgutil.resolve_name(target))
            except (AttributeError, ImportError):  # reported when the part is built
                continue
            if value != "auto":
                convert(value, hints.get(name, Any), key)


def _value(number: str | None, word: str) -> object:
    if number is not None:
        return float(number) if "." in number else int(number)
    return _CONSTANTS.get(word.lower(), word)


def _is_surely_absent(node: Any, key: str) -> bool:
    """A key below a list, a null or an interpolation may exist for Hydra."""
    for name in key.split("."):
        if not isinstance(node, dict):
            return False
        if name not in node:
            return True
        node = node[name]
    return False


def _plugins_may_add_options() -> bool:
    spec = find_spec("hydra_plugins")
    places = list(spec.submodule_search_locations or ()) if spec else []
    return not all(p.name.endswith(("_launcher", "_sweeper")) for p in pkgutil.iter_modules(places))
