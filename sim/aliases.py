"""Names from earlier releases, so that programs written against them keep working.

They are served when they are imported, so the modules themselves need not mention them.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

MOVED_MODULES = {
    "sim.config.settings": "sim.settings",
    "sim.config.typed": "sim.typed",
    "sim.mission.foresight": "sim.mission.true_problem",
    "sim.recording.audience": "sim.mission.observers",
    "sim.recording.video.ink": "sim.recording.video.drawing",
    "sim.report.comparison": "sim.results.comparison",
    "sim.report.runs": "sim.results.runs",
    "sim.study.folder": "sim.results.study_folder",
    "sim.study.manifest": "sim.results.manifest",
    "sim.study.results": "sim.results.study",
    "sim.world.stage": "sim.world.renderer",
    "sim.world.studio": "sim.world.backend",
}
# For each module as it was: a name as it was, and its full name now.
MOVED_NAMES = {
    "sim.failures": {"Opening": "sim.failures.base.AttackContext"},
    "sim.failures.base": {"Opening": "sim.failures.base.AttackContext"},
    "sim.mission.problems": {
        "Detections": "sim.mission.problems.DetectionObjective",
        "Sightings": "sim.mission.problems.Coverage",
        "Situation": "sim.mission.problems.RoundInputs",
    },
    "sim.recording.audience": {"Audience": "sim.mission.observers.ObserverGroup"},
    "sim.tables.reader": {"MAX_LINE_LENGTH": "sim.tables.layout.MAX_LINE_LENGTH"},
    "sim.vehicles.fleet": {"Briefing": "sim.vehicles.fleet.FleetSetup"},
    "sim.world.targets.replay.formats": {
        "Fixes": "sim.world.targets.replay.fixes.Fixes",
        "read_fixes": "sim.world.targets.replay.fixes.read_fixes",
    },
    "sim.world.stage": {"Stage": "sim.world.renderer.SceneRenderer"},
    "sim.world.studio": {
        "Pool": "sim.world.backend.BodyPool",
        "Shooter": "sim.world.backend.WindowRenderer",
        "Studio": "sim.world.backend.RenderBackend",
    },
}
# For each module: a function, or a method of its classes, and an argument as it was and as it is.
_CONTEXT = ("outages", "opening", "context")
_COVERAGE = ("build", "sightings", "coverage")
_SETUP = ("start", "briefing", "setup")
RENAMED_ARGUMENTS = {
    "sim.failures.base": [_CONTEXT],
    "sim.failures.crash": [_CONTEXT],
    "sim.failures.scripted": [_CONTEXT],
    "sim.mission.information": [_COVERAGE],
    "sim.mission.problems": [_COVERAGE, ("pose_round", "situation", "inputs")],
    "sim.recording.shapes": [("fence", "arena", "ground")],
    "sim.vehicles.fleet": [_SETUP],
    "sim.vehicles.mavlink.fleet": [_SETUP],
    "sim.vehicles.mavlink.station": [_SETUP],
    "sim.vehicles.simulated": [_SETUP],
    "sim.world.backend": [("__init__", "studio", "backend")],
}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED_MODULES:
            return ModuleSpec(name, _Loader(name, __file__))
        changed = name in MOVED_NAMES or name in RENAMED_ARGUMENTS
        spec = PathFinder.find_spec(name, path) if changed else None
        if spec is not None and spec.origin is not None:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        content, moved = vars(module), MOVED_NAMES.get(self.name, {})
        if self.name in MOVED_MODULES:
            present = vars(importlib.import_module(MOVED_MODULES[self.name]))
            content.update({name: value for name, value in present.items() if name[:2] != "__"})
        else:
            super().exec_module(module)
        for function, old, new in RENAMED_ARGUMENTS.get(self.name, ()):
            from planning.aliases import accept_keyword  # late, as it imports NumPy

            classes = [
                value
                for value in content.values()
                if isinstance(value, type) and value.__module__ == self.name
            ]
            for owner in (module, *classes):
                if function in vars(owner):
                    accept_keyword(owner, function, old, new)

        def look_up(name: str) -> object:
            if name not in moved:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            home, _, new_name = moved[name].rpartition(".")
            return getattr(importlib.import_module(home), new_name)

        content["__getattr__"] = look_up
        if "__all__" in content:
            content["__all__"] = [*content["__all__"], *moved]
