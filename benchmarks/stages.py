"""Times the stages of the round, and the compiled code that each cannot do without."""

from __future__ import annotations

import cProfile
import re
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from unittest.mock import patch

from benchmarks.runs import run_seeds
from perception.markers import MarkerDetector
from perception.trackers.labelled import LabelledTracker
from sim.mission import loop
from sim.world.cameras import Cameras

# For each stage: its functions, and the compiled calls that are its limit.
_STAGES = {
    "Flight": ([(loop.Loop, "_fly")], r"pybullet\.(stepSim|applyExternal|getBase)"),
    "Rendering": ([(Cameras, "capture")], r"<(warp\w+|remap|add|subtract)>|_kernels\.resample"),
    "Detection": ([(MarkerDetector, "detect")], r"detectMarkers"),
    "Tracking": ([(LabelledTracker, "update")], r"perception\.trackers\._kernels"),
    "Targets": ([(loop.Loop, "_move_targets")], r"targets\._kernels"),
    "Forecast, planner and attack": (
        [(loop, "assess"), (loop, "decide"), (loop.Loop, "_attack")],
        None,
    ),
    "Scoring and files": ([(loop.Loop, "_record"), (loop.Loop, "_end_round")], None),
}


def stage_seconds(overrides: Sequence[str]) -> dict[str, float]:
    seconds = dict.fromkeys(_STAGES, 0.0)

    def timed(stage: str, function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            started = time.perf_counter()
            result = function(*arguments)
            seconds[stage] += time.perf_counter() - started
            return result

        return call

    with ExitStack() as patches:
        for stage, (functions, _) in _STAGES.items():
            for owner, name in functions:
                patches.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        run_seeds(overrides, [0])
    return seconds


def compiled_seconds(overrides: Sequence[str]) -> dict[str, float]:
    """From a run of its own, as the profiler slows the Python around the calls."""
    with cProfile.Profile() as profile:
        run_seeds(overrides, [0])
    calls = [entry for entry in profile.getstats() if isinstance(entry.code, str)]
    return {
        stage: sum(call.inlinetime for call in calls if re.search(pattern, str(call.code)))
        for stage, (_, pattern) in _STAGES.items()
        if pattern
    }
