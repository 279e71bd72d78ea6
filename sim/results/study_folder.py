"""A study's folder, and what it holds."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from sim.errors import InputError
from sim.results.manifest import FORMAT, Manifest
from sim.results.resume import resumed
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

    def claim(self, manifest: Manifest, accept_changed_code: bool) -> Manifest:
        """Take the folder for this study, which may add seeds, planners and values to its own."""
        if (self.path / MANIFEST_FILE).exists():
            manifest = resumed(self.path, self.manifest(), manifest, accept_changed_code)
        elif any((self.path / name).exists() for name in ("runs", "summary.json")):
            raise InputError(f"{self.path} holds runs of no study: choose another hydra.run.dir.")
        self.path.mkdir(parents=True, exist_ok=True)
        write_stored(self.path / MANIFEST_FILE, {"format": FORMAT, **asdict(manifest)}, None)
        return manifest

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
