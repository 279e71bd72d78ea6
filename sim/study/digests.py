"""Fingerprints of what a result depends on: its settings, the code and the data files."""

from __future__ import annotations

import hashlib
import inspect
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from pathlib import Path

from hydra.utils import get_object

from sim.recording.summary import package_versions

_PACKAGES = ("planning", "perception", "sim")
_FILE_KEYS = ("file", "ground", "calibration")


def digest(plain: object) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:10]


def source_digests(configs: object) -> dict[str, str]:
    """For each of our packages, each class of the user's and each data file in `configs`."""
    sources = {name: _code_files(name) for name in _PACKAGES}
    for key, text in _texts(configs):
        if key == "_target_" and text.partition(".")[0] not in _PACKAGES:
            if source := getattr(inspect.getmodule(get_object(text)), "__file__", None):
                sources[text] = [Path(source)]
        elif key in _FILE_KEYS:
            # A calibration may name one of its cameras, as in rig.yaml:cam1.
            paths = [Path(name).expanduser() for name in (text, text.rpartition(":")[0])]
            if path := next(filter(Path.is_file, paths), None):
                sources[text] = [path]
            elif text and paths[0].is_dir():  # a recording in several files
                sources[text] = sorted(filter(Path.is_file, paths[0].iterdir()))
    contents = {name: _content_digest(paths) for name, paths in sources.items()}
    return {**contents, "the libraries": digest(package_versions())}


def _code_files(package: str) -> list[Path]:
    folder = Path(str(files(package)))
    return sorted([*folder.rglob("*.py"), *folder.rglob("*.c")])


def _texts(node: object) -> Iterator[tuple[str, str]]:
    if isinstance(node, Mapping):
        yield from ((key, value) for key, value in node.items() if isinstance(value, str))
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _texts(child)


def _content_digest(paths: Iterable[Path]) -> str:
    return digest([hashlib.sha256(path.read_bytes()).hexdigest() for path in paths])
