"""Lets an option that the user chooses replace the one that a scenario was written for."""

from __future__ import annotations

import inspect
import pkgutil
from collections.abc import Mapping, Sequence
from typing import Any

from sim.config.files import ConfigFiles, select
from sim.config.overrides import choices_of, key_of

_FROM_RECORDING = {"rounds": None, "arena.size": "auto"}  # values that need a replayed file


def scenario_repairs(overrides: Sequence[str], files: ConfigFiles) -> list[str]:
    """Overrides that undo what a scenario set for an option that these overrides replace.

    A key that the overrides name is left as they have it.
    """
    chosen, typed = choices_of(overrides, files), set(map(key_of, overrides))
    expected = files.listed(chosen)
    if chosen.keys() <= expected.keys():
        return []
    values, repairs = files.values(chosen), list[str]()
    for group, option in chosen.items():
        own = files.values(chosen, f"{group}/{option}").get(group) or {}
        if expected.get(group) == option or "_target_" not in own or f"{group}._target_" in typed:
            continue
        for name in _refused_keys(values[group], own):
            if values[group][name] is None:  # Hydra cannot delete a null
                repairs.append(f"{group}.{name}=0")
            repairs.append(f"~{group}.{name}")
        # A user's own targets may have a duration and an extent without a file.
        if group == "targets" and "file" not in own and own["_target_"].startswith("sim."):
            for key, value in _FROM_RECORDING.items():
                if select(values, key) == value != (default := select(files.values({}), key)):
                    repairs.append(f"{key}={default}")
    return [repair for repair in repairs if key_of(repair) not in typed]


def _refused_keys(node: object, own: Mapping[str, Any]) -> list[str]:
    """The keys of a group's `node` that neither its option's file nor its class has."""
    extra = [key for key in node if key not in own] if isinstance(node, Mapping) else []
    if not extra:
        return []
    try:
        parameters = inspect.signature(pkgutil.resolve_name(own["_target_"])).parameters
    except Exception:  # reported when the part is built
        return []
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return []
    return [key for key in extra if key not in parameters and key != "budget"]
