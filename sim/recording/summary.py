"""summary.json."""

from __future__ import annotations

import dataclasses
import platform
import time
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

from sim.mission.records import FrameRecord, Observer, RoundRecord
from sim.mission.scoring import Scorer
from sim.stored import write_stored

FORMAT = 2  # 1 lacks held, unseen_seconds, distrusted and simplified
SUMMARY_FILE = "summary.json"
_NOT_NUMBERS = ("choices", "attacked")
_PACKAGES = (
    "resilient-tracking",
    "av",
    "filterpy",
    "hydra-core",
    "numpy",
    "opencv-python-headless",
    "pybullet",
    "scipy",
)


class Summary(Observer):
    """Saved after every round as `interrupted`, which is then true even after `kill -9`."""

    reads_tally = False

    def __init__(self, folder: Path, scorer: Scorer, choices: Mapping[str, str]) -> None:
        self.status: Literal["complete", "interrupted", "failed"] = "interrupted"
        self.error: str | None = None
        self.video: Path | None = None
        self.simplified: Sequence[str] = ()  # the stages that were left out
        self.recording: dict[str, Any] | None = None  # what was understood of a replayed file
        self._path = folder / SUMMARY_FILE
        self._scorer = scorer
        self.choices = dict(choices)
        self._versions = package_versions()
        self._started = time.perf_counter()
        self._wall_seconds = self._sim_seconds = 0.0
        self._totals: defaultdict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()
        self._save()

    def on_frame(self, record: FrameRecord) -> None:
        self._sim_seconds = record.flight.time

    def on_round(self, record: RoundRecord) -> None:
        for column, value in vars(record).items():
            if column not in _NOT_NUMBERS and value is not None:
                self._totals[column] += len(value) if isinstance(value, tuple) else float(value)
                self._counts[column] += 1
        self._save()

    def close(self) -> None:
        self._save()

    def content(self) -> dict[str, Any]:
        columns = [f.name for f in dataclasses.fields(RoundRecord) if f.name not in _NOT_NUMBERS]
        counts = self._counts
        has_video = self.video is not None and self.video.exists()
        return {
            "format": FORMAT,
            "status": self.status,
            "error": self.error,
            "rounds_completed": counts["round"],
            "sim_seconds": round(self._sim_seconds, 6),
            "wall_seconds": self._wall_seconds,
            "video": str(self.video) if has_video else None,
            "choices": self.choices,
            "simplified": list(self.simplified),
            "mean": {c: self._totals[c] / counts[c] if counts[c] else None for c in columns},
            "detection": self._scorer.detection.summary(),
            "defence": self._scorer.defence.summary(),
            "flight": self._scorer.flight.summary(),
            "versions": self._versions,
            "recording": self.recording,
        }

    def _save(self) -> None:
        self._wall_seconds = round(time.perf_counter() - self._started, 3)
        write_stored(self._path, self.content())


def package_versions() -> dict[str, str | None]:
    """None for a package that is present under another name, or not installed."""
    versions: dict[str, str | None] = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = None
    return versions
