"""Reading users' files, and the traffic scenario: `python -m benchmarks inputs [SECTION...]`."""

from __future__ import annotations

import logging
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.memory import with_peak_memory
from benchmarks.tables import Rows, run_sections
from sim.errors import InputError
from sim.simulation import Simulation
from sim.world.targets.replay import Replay
from tests.support.recordings import CASES, ONE_TARGET, WRITERS, Walks, damaged

_MEMORY_CAP = 2 << 30  # [bytes]


def _read(path: Path) -> tuple[bool, float]:
    """Whether the file was read, and the CPU time [s]. Any error but a refusal ends the run."""
    started = time.process_time()
    try:
        Replay(str(path))
    except InputError as refusal:
        if "\n" in str(refusal):
            raise
        return False, time.process_time() - started
    return True, time.process_time() - started


def scaling() -> Rows:
    """CPU time to read 3,000 and 30,000 fixes, the best of three in turns."""
    yield "Format", "3,000 [ms]", "30,000 [ms]", "Ratio"
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            targets, paths = 1 if name in ONE_TARGET else 10, []
            for fixes in (3000, 30_000):
                walks = Walks.random(np.random.default_rng(0), targets, fixes // targets)
                paths.append(Path(folder, f"{name}{fixes}"))
                paths[-1].write_bytes(write(walks))
            trials = np.array([[_read(path) for path in paths] for _ in range(3)])
            assert trials[..., 0].all(), name
            best = trials[..., 1].min(axis=0)
            yield name, f"{1e3 * best[0]:.0f}", f"{1e3 * best[1]:.0f}", f"{best[1] / best[0]:.1f}"


def _damage_all(count: int) -> list[tuple[bool, float]]:
    logging.disable()
    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_CAP, _MEMORY_CAP))
    rng, results = np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        for write in WRITERS.values():
            data = write(Walks.random(rng))
            for _ in range(count):
                (path := Path(folder, "file")).write_bytes(damaged(data, rng))
                results.append(_read(path))
    return results


def damage() -> Rows:
    """200 damaged copies of each format, under a cap of 2 GB."""
    results, megabytes = with_peak_memory(_damage_all, 200)
    read = sum(was_read for was_read, _ in results)
    slowest = max(seconds for _, seconds in results)
    yield "Files", "Read", "Refused in one line", "Slowest [s]", "Peak memory [MB]"
    yield len(results), read, len(results) - read, f"{slowest:.2f}", f"{megabytes:.0f}"


def traffic() -> Rows:
    """Cars at a crossing in 300 m, with images and physics: means of a round, 5 seeds."""
    yield "Attack", "Present", "Tracked", "Worst seed", "Held"
    for attack in ("none", "worst_case"):
        words = "+scenario=traffic", f"targets.file={CASES / 'cars_300m.csv'}", "planner=refined"
        with Simulation(*words, f"+attack={attack}") as simulation:
            means = []
            for seed in range(5):
                simulation.reset(seed)
                rounds = [simulation.step() for _ in range(simulation.mission.rounds)]
                means.append(np.mean([(r.true_count, r.tracked, r.held) for r in rounds], axis=0))
        present, tracked, held = np.mean(means, axis=0)
        worst = min(mean[1] for mean in means)
        yield attack, *(f"{value:.1f}" for value in (present, tracked, worst, held))


if __name__ == "__main__":
    logging.disable()
    run_sections(scaling, damage, traffic)
