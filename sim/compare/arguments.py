"""The command line: the planners, the folder, and the overrides of every run."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sim.config.overrides import key_of
from sim.errors import InputError

MAX_PLANNERS = 6
_DEFAULT = "[greedy,resilient,refined]"
_DESCRIPTION = f"""Fly several planners on the same seed and attack, and film them side by side.

  planners={_DEFAULT}   up to {MAX_PLANNERS} options of the group `planner`
  planner.KEY=VALUE                     for each of them that has the key
  KEY=VALUE                             any other setting of python -m sim.run
  hydra.run.dir=FOLDER                  where each planner's run is saved

For example: python -m sim.compare +scenario=herds +attack=worst_case rounds=20"""


@dataclass(frozen=True)
class CompareArguments:
    planners: list[str]
    overrides: list[str]
    folder: Path
    config_dir: Path | None


def parse(words: Sequence[str] | None) -> CompareArguments:
    parser = argparse.ArgumentParser(
        prog="python -m sim.compare",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--config-dir", "-cd", type=Path, help="a folder of your own Hydra groups")
    options = parser.parse_intermixed_args(words)
    planners, overrides = _DEFAULT, []
    folder = f"outputs/{datetime.now():%Y-%m-%d/%H-%M-%S-%f}"
    for word in options.overrides:
        key, value = key_of(word), word.partition("=")[2]
        if key == "planners":
            planners = value
        elif key == "hydra.run.dir":
            folder = value.strip("'\"")
            if "${" in folder:
                raise InputError(f"{word} must be a plain path here.")
        elif key == "planner":
            raise InputError(f"{word} names one planner: list them, as planners={_DEFAULT}.")
        else:
            overrides.append(word)
    return CompareArguments(
        _names(planners), overrides, Path(folder).expanduser(), options.config_dir
    )


def _names(listed: str) -> list[str]:
    names = [name.strip("'\" ") for name in listed.strip("'\" ").strip("[]").split(",")]
    if not all(names) or len(names) > MAX_PLANNERS:
        raise InputError(f"planners={listed} must list 1 to {MAX_PLANNERS}, as {_DEFAULT}.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"planners={listed} has {repeated[0]} twice: name each once.")
    return names
