"""Hydra's override syntax. Hydra itself is imported late, as it takes long to load."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from sim.config.files import ABSENT, ConfigFiles, select

_PATH_KEYS = (".dir", ".file", "_file")
_CHOICE = re.compile(r"\+{0,2}([\w/-]+)=([^{].*)", re.S)


def key_of(override: str) -> str:
    return override.partition("=")[0].strip().lstrip("+~")


def merged(*layers: Iterable[str]) -> list[str]:
    """The last override of each key. Hydra refuses a key that is added twice."""
    return list({key_of(override): override for override in chain(*layers)}.values())


def quoted_value(text: str) -> str:
    """`text` as a value that Hydra neither parses nor interpolates."""
    from hydra.core.override_parser.types import Quote, QuotedString

    return QuotedString(text.replace("${", "\\${"), Quote.single).with_quotes()


def search_path_override(folder: Path | str) -> str:
    """What `--config-dir` does on a command line."""
    return f"hydra.searchpath=[{quoted_value(f'file://{Path(folder).resolve()}')}]"


def search_path_of(overrides: Sequence[str]) -> list[str]:
    """The folders that a `hydra.searchpath` among the overrides adds."""
    words = [word for word in overrides if key_of(word) == "hydra.searchpath"][:1]
    if not words:
        return []
    from hydra.core.override_parser.overrides_parser import OverridesParser

    places = OverridesParser.create().parse_overrides(words)[0].value()
    return [str(p).removeprefix("file://") for p in places] if isinstance(places, list) else []


def choices_of(overrides: Sequence[str], files: ConfigFiles) -> dict[str, str | None]:
    """The last option that the overrides give each group. None is for `~group`."""
    choices: dict[str, str | None] = {}
    for word in overrides:
        if (group := key_of(word)) in files.groups:
            if choice := _CHOICE.fullmatch(word):
                choices[group] = choice[2].strip("'\" ").removesuffix(".yaml")
            elif word.startswith("~"):
                choices[group] = None
    return choices


def as_meant(overrides: Sequence[str], files: ConfigFiles | None = None) -> list[str]:
    """Forgive what Hydra would refuse, where the meaning is plain.

    An option of any group is chosen with or without a plus, and the last one wins. A plus does no
    harm before a key that exists. A path may hold brackets and accents.
    """
    files = files or ConfigFiles()
    chosen = choices_of(overrides, files)
    listed, words = files.listed(chosen), []
    values = files.values(chosen) if any(word[:1] == "+" for word in overrides) else {}
    for place, word in enumerate(overrides):
        key, bare = key_of(word), word.lstrip("+")
        if _CHOICE.fullmatch(word) and (key in listed or key in files.groups):
            later = overrides[place + 1 :]
            if not any(key_of(other) == key and _CHOICE.fullmatch(other) for other in later):
                words.append(bare if key in listed else f"+{bare}")
        elif word == f"+{bare}" and select(values, key) is not ABSENT:
            words.append(_with_quoted_path(f"+{word}"))
        elif word.startswith(f"{key}={{") and key in files.groups and key not in listed:
            words.append(f"+{word}")
        else:
            words.append(_with_quoted_path(word))
    return words


def _with_quoted_path(override: str) -> str:
    key, _, value = override.partition("=")
    if key.endswith(_PATH_KEYS) and not re.fullmatch(r"[\w./-]*", value, re.ASCII):
        from hydra.core.override_parser.overrides_parser import OverridesParser
        from hydra.errors import HydraException

        try:
            OverridesParser.create().parse_overrides([override])
        except HydraException:
            return f"{key}={quoted_value(value)}"
    return override
