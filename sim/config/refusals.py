"""One line for each way in which an override is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable


def unknown_option(group: str, option: str, options: Iterable[str]) -> str:
    return f"{group}={option} is unknown: choose from {', '.join(sorted(options))}."


def unknown_key(key: str) -> str:
    of_attack = key.startswith("attack.")
    advice = "it needs a +attack that has it" if of_attack else "--help lists them"
    return f"{key} is not a setting of this configuration: {advice}."


def explain(error: Exception) -> str:
    """An error of Hydra, OmegaConf or YAML, in a user's terms."""
    from hydra.errors import MissingConfigException, OverrideParseException

    text = str(error)
    if isinstance(error, MissingConfigException) and error.options:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        return unknown_option(group, option, error.options)
    if isinstance(error, OverrideParseException):
        return (
            f"{error.override} cannot be read as key=value. Quote a value that has signs or "
            "accents twice, as in \"study.title='Füchse (2024)'\"."
        )
    if unknown := re.match(r"Could not override '([^']*)'\.\s+(To append|No match)", text):
        return unknown_key(unknown[1])
    return " ".join(text.partition("Config search path")[0].split())
