"""A study's folder: what it holds, and the rule against mixing configurations."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sim.errors import InputError
from sim.results.manifest import FORMAT, Manifest
from sim.stored import read_stored, write_stored

MANIFEST_FILE = "study.json"


@dataclass(frozen=True)
class Result:
    """result.json, the last file that a run writes. Its fields are a stored format."""

    status: str  # complete or failed
    error: str = ""
    measurements: list[dict[str, float]] = field(default_factory=list)


@dataclass(frozen=True)
class StudyFolder:
    path: Path

    def manifest(self) -> Manifest:
        path = self.path / MANIFEST_FILE
        try:
            return Manifest.from_plain(read_stored(path, FORMAT))
        except (KeyError, TypeError) as error:
            raise InputError(f"{path} is damaged: {error}.") from error

    def claim(self, manifest: Manifest, accept_changed_code: bool) -> None:
        """Take the folder for this study, which may add seeds, planners and values to its own."""
        if (self.path / MANIFEST_FILE).exists():
            self._check_same_study(self.manifest(), manifest, accept_changed_code)
        elif any((self.path / name).exists() for name in ("runs", "summary.json")):
            raise InputError(f"{self.path} holds runs of no study: choose another hydra.run.dir.")
        self.path.mkdir(parents=True, exist_ok=True)
        write_stored(self.path / MANIFEST_FILE, {"format": FORMAT, **asdict(manifest)}, None)

    def run(self, name: str) -> Path:
        return self.path / "runs" / name

    def result(self, name: str) -> Result | None:
        """None for a run that has not ended, or whose result a power cut has damaged."""
        try:
            return Result(**json.loads((self.run(name) / "result.json").read_bytes()))
        except (FileNotFoundError, TypeError, ValueError):
            return None

    def save_result(self, name: str, result: Result) -> None:
        write_stored(self.run(name) / "result.json", asdict(result), None)

    def forget_result(self, name: str) -> None:
        (self.run(name) / "result.json").unlink(missing_ok=True)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Wait for any other process that is on this run: workers can outlive a killed study."""
        path = self.path / ".locks" / name
        path.parent.mkdir(exist_ok=True)
        with path.open("w") as file:
            if sys.platform != "win32":
                import fcntl

                with suppress(OSError):  # some cluster file systems have no locks
                    fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def _check_same_study(self, stored: Manifest, wanted: Manifest, accept_code: bool) -> None:
        names = {condition.name for condition in wanted.conditions}
        for old in stored.conditions:
            if old.name not in names:
                twins = [
                    new.config
                    for new in wanted.conditions
                    if (new.planner, new.label) == (old.planner, old.label)
                ]
                change = next(_changes(old.config, twins[0]), "") if twins else ""
                dropped = " ".join(filter(None, ["this one lacks", old.planner, old.label]))
                raise InputError(
                    f"{self.path} holds a study of another configuration ({change or dropped}): "
                    "choose another hydra.run.dir."
                )
        changed = [name for name, old in stored.sources.items() if wanted.sources.get(name) != old]
        if changed and not accept_code:
            raise InputError(
                f"{self.path} holds runs from before a change to {', '.join(changed)}: choose "
                "another hydra.run.dir, or keep them with study.accept_changed_code=true."
            )


def _changes(old: object, new: object, key: str = "") -> Iterator[str]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            yield from _changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new and key.partition(".")[0] not in ("seed", "video", "origin"):
        yield f"{key} was {old!s:.60}, and is now {new!s:.60}"
