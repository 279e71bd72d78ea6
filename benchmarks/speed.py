"""The whole loop against gym-pybullet-drones, with video, and as a swarm."""

from __future__ import annotations

import statistics
import tempfile
import time

from benchmarks import baseline
from benchmarks.memory import with_peak_memory
from benchmarks.runs import run_seeds
from benchmarks.stages import compiled_seconds, stage_seconds
from benchmarks.tables import Rows, run_sections

_ATTACK = "+attack=worst_case"
_REPEATS = 3
_LARGEST = [
    "+scenario=swarm",
    "team.size=256",
    "alpha=64",
    "targets.count=1000",
    "arena.size=80",
    "rounds=5",
]


def patrol() -> Rows:
    """The default patrol under `worst_case`: 150 s of flight and 1,500 images. Median of three."""
    run_seeds([_ATTACK, "rounds=1"], [0])  # imports are timed on neither side
    seconds: dict[str, list[float]] = {"baseline": [], "plain": [], "video": []}
    for _ in range(_REPEATS):
        seconds["baseline"].append(baseline.fly(4, 150, 10, 256))
        with tempfile.TemporaryDirectory() as videos:
            for name, extra in (
                ("plain", []),
                ("video", ["video.enabled=true", f"video.dir={videos}"]),
            ):
                started = time.perf_counter()
                run_seeds([_ATTACK, *extra], [0])
                seconds[name].append(time.perf_counter() - started)
    median = {name: statistics.median(times) for name, times in seconds.items()}
    yield "Run", "Wall time [s]", "Times faster than the baseline", "Times as long as without video"
    for name, label in (
        ("baseline", "Baseline: flight and images alone"),
        ("plain", "Whole loop"),
        ("video", "Whole loop, with video"),
    ):
        took = median[name]
        yield (
            label,
            f"{took:.1f}",
            f"{median['baseline'] / took:.1f}",
            f"{took / median['plain']:.1f}",
        )


def quality() -> Rows:
    """The default patrol under `worst_case`: the worst seed in each column, and the mean time."""
    yield (
        "`camera.render`",
        "Seeds",
        "Recall",
        "False detections",
        "Position error, RMS [cm]",
        "Flight error [cm]",
        "Separation [m]",
        "Wall time [s]",
    )
    for render in ("composite", "full"):
        runs = run_seeds([_ATTACK, f"camera.render={render}"], range(5))
        seen = [run.summary["detection"] for run in runs]
        flown = [run.summary["flight"] for run in runs]
        yield (
            render,
            len(runs),
            f"{min(each['recall'] for each in seen):.4f}",
            max(each["false_positives"] for each in seen),
            f"{100 * max(each['rms_error_m'] for each in seen):.2f}",
            f"{100 * max(each['max_error_m'] for each in flown):.1f}",
            f"{min(each['min_separation_m'] for each in flown):.2f}",
            f"{statistics.mean(run.summary['wall_seconds'] for run in runs):.1f}",
        )


def swarm() -> Rows:
    """Without attack or video, each in a process of its own. Medians of interleaved runs."""
    yield (
        "Run",
        "Drones",
        "Wall time per drone and simulated second [ms]",
        "Ratio",
        "Peak memory [MB]",
    )
    teams = (
        ("Default patrol", 4, []),
        ("Swarm", 64, ["+scenario=swarm", "rounds=10"]),
        ("Largest team", 256, _LARGEST),
    )
    repeats = [
        [with_peak_memory(run_seeds, extra, [0]) for *_, extra in teams] for _ in range(_REPEATS)
    ]
    costs = []
    for (name, drones, _), runs in zip(teams, zip(*repeats, strict=True), strict=True):
        paces = [run.summary["wall_seconds"] / run.summary["sim_seconds"] for (run,), _ in runs]
        costs.append(1000 * statistics.median(paces) / drones)
        megabytes = max(peak for _, peak in runs)
        yield name, drones, f"{costs[-1]:.1f}", f"{costs[-1] / costs[0]:.2f}", f"{megabytes:.0f}"


def stages() -> Rows:
    """Where the loop's time goes, without video. A stage's limit is its time in compiled code."""
    run_seeds([_ATTACK, "rounds=1"], [0])
    patrol, largest = (stage_seconds([_ATTACK, *extra]) for extra in ([], _LARGEST))
    limits = compiled_seconds([_ATTACK])
    yield "Stage", "Patrol [s]", "Its limit [s]", "Times its limit", "Share at 256 drones"
    for stage, seconds in patrol.items():
        limit = limits.get(stage)
        against = (f"{limit:.2f}", f"{seconds / limit:.1f}") if limit else ("", "")
        yield stage, f"{seconds:.2f}", *against, f"{largest[stage] / sum(largest.values()):.0%}"


def fidelity() -> Rows:
    """Mean `tracked` of the default patrol under `worst_case`, seeds 0 to 9, ± standard error."""
    yield "Planner", "Physics and images", "`vehicle=kinematic sensing=geometric`", "Difference"
    for planner in ("refined", "greedy", "resilient"):
        cells, means = [], []
        for extra in ([], ["vehicle=kinematic", "sensing=geometric"]):
            runs = run_seeds([_ATTACK, f"planner={planner}", *extra], range(10))
            tracked = [run.summary["mean"]["tracked"] for run in runs]
            means.append(statistics.mean(tracked))
            cells.append(f"{means[-1]:.2f} ± {statistics.stdev(tracked) / len(runs) ** 0.5:.2f}")
        yield f"`{planner}`", *cells, f"{means[1] / means[0] - 1:+.1%}"


if __name__ == "__main__":
    run_sections(patrol, quality, swarm, stages, fidelity)
