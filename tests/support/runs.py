"""Short runs of the whole loop."""

import csv
import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from sim.config.compose import compose
from sim.launch import run_config
from sim.mission.records import Observer

ROOT = Path(__file__).parents[2]
FAST = ["vehicle=kinematic", "sensing=geometric"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
ENVIRONMENT.pop("HYDRA_FULL_ERROR", None)


@dataclass
class Flown(Observer):
    """A run's folder, and what its observers were told."""

    folder: Path
    plans: list = field(default_factory=list)
    frames: list = field(default_factory=list)
    rounds: list = field(default_factory=list)

    def on_plan(self, record):
        self.plans.append(record)

    def on_frame(self, record):
        self.frames.append(record)

    def on_round(self, record):
        self.rounds.append(record)

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def table(self, name):
        with (self.folder / name).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def bytes(self, name):
        return (self.folder / name).read_bytes()


def fly(folder, *overrides, observers=()):
    """Two rounds without video, unless the overrides say otherwise."""
    flown = Flown(folder)
    defaults = ["rounds=2", "video.enabled=false", f"video.dir='{folder}'"]
    run_config(compose([*defaults, *overrides]), folder, observers=[flown, *observers])
    return flown


def run_module(folder, module, *arguments, **environment):
    """`python -m module`, as a user would type it in that folder."""
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=folder,
        env={**ENVIRONMENT, **environment},
        capture_output=True,
        text=True,
        timeout=600,
    )
