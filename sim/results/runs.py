"""Reads the folders that `python -m sim.run` leaves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from sim.config.overrides import key_of
from sim.errors import InputError
from sim.recording.summary import FORMAT, SUMMARY_FILE
from sim.stored import read_stored

NEUTRAL_KEYS = ("seed", "video", "rerun", "gui")  # runs that differ only in these are repeats


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    status: str
    error: str
    seed: int
    metrics: dict[str, float]
    versions: dict[str, str]
    config: dict[str, Any]
    settings: dict[str, object]  # by dotted key; a group's own key gives its option
    typed_keys: set[str]  # those that the command line set


def read_run(folder: Path) -> StoredRun:
    summary = read_stored(folder / SUMMARY_FILE, FORMAT)
    try:
        config, overrides = (
            yaml.safe_load((folder / ".hydra" / name).read_bytes())
            for name in ("config.yaml", "overrides.yaml")
        )
        relevant = {key: value for key, value in config.items() if key not in NEUTRAL_KEYS}
        return StoredRun(
            folder,
            str(summary["status"]),
            str(summary.get("error") or ""),
            int(config["seed"]),
            metrics_of(summary),
            {name: str(version) for name, version in summary["versions"].items() if version},
            config,
            {**summary["choices"], **dict(_flattened(relevant))},
            {key_of(override) for override in overrides},
        )
    except (AttributeError, KeyError, OSError, TypeError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"{folder} is not a whole run: {error}") from error


def metrics_of(summary: Mapping[str, Any]) -> dict[str, float]:
    """The numbers of a summary.json that do not depend on the machine's speed."""
    numbers = {**summary["mean"], **summary["detection"], **summary["flight"]}
    numbers |= summary.get("defence") or {}
    return {
        name: float(value)
        for name, value in numbers.items()
        if name != "round" and isinstance(value, int | float) and math.isfinite(value)
    }


def video_of(folder: Path) -> Path | None:
    """The run's video, if it still exists. One inside the folder has moved with it."""
    with suppress(InputError, OSError):
        if video := read_stored(folder / SUMMARY_FILE, FORMAT).get("video"):
            places = (folder / Path(video).name, Path(video))
            return next((place for place in places if place.is_file()), None)
    return None


def _flattened(config: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in config.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
