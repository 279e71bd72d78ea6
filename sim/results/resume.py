"""When a command may go on with a stored study. Runs of different settings are never mixed."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sim.config.overrides import key_of
from sim.errors import InputError
from sim.results.manifest import Condition, Manifest
from sim.results.runs import NEUTRAL_KEYS

log = logging.getLogger(__name__)

_OUR_CLASSES = ("planning.", "perception.", "sim.")


def resumed(path: Path, stored: Manifest, wanted: Manifest, accept_code: bool) -> Manifest:
    """`wanted`, in which the conditions that an earlier release stored stay as they were."""
    conditions = {condition.name: condition for condition in wanted.conditions}
    kept = False
    for old in stored.conditions:
        if old.name in conditions:
            continue
        twins = [c for c in wanted.conditions if (c.planner, c.label) == (old.planner, old.label)]
        if not twins:
            raise _another(path, f"this one lacks {old.planner} {old.label}".strip())
        new = twins[0]
        asked_alike = _request(stored, old) == _request(wanted, new)
        if not (asked_alike and _gained_keys(old.config, new.config)):
            # Keys that a later release added would hide the one that the user changed.
            changes = sorted(_changes(old.config, new.config), key=lambda c: " was None," in c)
            typed = {key_of(word) for word in (*stored.overrides, *wanted.overrides)}
            changes.sort(key=lambda change: change.split()[0] not in typed)
            raise _another(path, next(iter(changes), f"{old.planner} has other settings"))
        conditions[new.name] = replace(old, places=new.places)
        kept = True
    changed = [name for name, old in stored.sources.items() if wanted.sources.get(name) != old]
    if changed and not accept_code:
        raise InputError(
            f"{path} holds runs from before a change to {', '.join(changed)}: choose "
            "another hydra.run.dir, or keep them with study.accept_changed_code=true."
        )
    if kept:
        log.warning("This study began under an earlier release: it keeps its stored settings.")
    return replace(wanted, conditions=list(conditions.values()))


def _another(path: Path, difference: str) -> InputError:
    return InputError(
        f"{path} holds a study of another configuration ({difference}): "
        "choose another hydra.run.dir."
    )


def _request(manifest: Manifest, condition: Condition) -> list[object]:
    """All that the user said of a condition, but for its label. The rest comes from conf/."""
    study = manifest.definition

    def relevant(words: Sequence[str]) -> set[str]:
        return {w.lstrip("+") for w in words if key_of(w).partition(".")[0] not in NEUTRAL_KEYS}

    entry = [
        entry
        for entry in study.get("planners", ())
        if str(entry["name"] if isinstance(entry, dict) else entry) == condition.planner
    ]
    static = [study.get("region"), study.get("panels")] if manifest.kind == "static" else None
    return [relevant(manifest.overrides), relevant(study.get("overrides", ())), entry, static]


def _gained_keys(old: object, new: object) -> bool:
    """Whether a part of ours has a key that it lacked, as happens from release to release."""
    if isinstance(old, list) and isinstance(new, list):
        return any(map(_gained_keys, old, new))
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return False
    if not str(new.get("_target_", "sim.")).startswith(_OUR_CLASSES):
        return False
    return any(key not in old or _gained_keys(old[key], value) for key, value in new.items())


def _changes(old: object, new: object, key: str = "") -> Iterator[str]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if old is None and isinstance(new, dict):
        old = {}
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            yield from _changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new and key.partition(".")[0] not in ("seed", "video", "origin"):
        yield f"{key} was {old!s:.60}, and is now {new!s:.60}"
