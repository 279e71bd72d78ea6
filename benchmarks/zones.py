"""What it is worth to know where the dangerous ground is, or to learn it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from benchmarks.tables import Rows, run_sections
from sim.simulation import Simulation

_COMMON = ("vehicle=kinematic", "sensing=geometric", "planner=refined", "+attack=zones")
_GRAZING = ("targets=herds", "targets.min_speed=0.005", "targets.max_speed=0.015")
_SEEDS = range(10)
_HEADER = "Zones", "Ignored", "Known", "Learned", "Known over ignored", "Gap closed by learning"


def busy_ground() -> Rows:
    """Three grazing herds, and a disc of 2.5 m over the densest. Mean `tracked` of 50 rounds."""
    yield _HEADER
    jam, crash = "probability:0.9", "probability:0.2,effect:crash"
    for label, effect, extra in (
        ("Jams with 0.9", jam, []),
        ("The same, `alpha=1`", jam, ["alpha=1"]),
        ("The same, `attack.budget=0`", jam, ["attack.budget=0"]),
        ("Downs a drone with 0.2, `alpha=0`", crash, ["alpha=0"]),
    ):
        runs = []
        for seed in _SEEDS:
            x, y = _densest_place(seed)
            disc = f"attack.zones=[{{centre:[{x:.2f},{y:.2f}],radius:2.5,{effect}}}]"
            runs.append([*_GRAZING, disc, *extra, f"seed={seed}"])
        yield _row(label, runs)


def patrol() -> Rows:
    """The default patrol, whose targets are everywhere, and the default zones. Likewise."""
    yield _HEADER
    for label, extra in (("Default", []), ("`attack.budget=0`", ["attack.budget=0"])):
        yield _row(label, [[*extra, f"seed={seed}"] for seed in _SEEDS])


def _densest_place(seed: int) -> tuple[float, float]:
    places = Simulation(*_COMMON, *_GRAZING, f"seed={seed}").mission.first_targets.positions
    near = np.linalg.norm(places - places[:, None], axis=2) < 1.5
    return tuple(places[near[near.sum(axis=1).argmax()]].mean(axis=0))


def _row(label: str, runs: Sequence[Sequence[str]]) -> Sequence[str]:
    ignored, known, learned = (
        np.mean([_tracked(*run, f"attack.knowledge={knowledge}") for run in runs])
        for knowledge in ("ignored", "known", "learned")
    )
    means = (f"{mean:.1f}" for mean in (ignored, known, learned))
    closed = f"{(learned - ignored) / (known - ignored):.0%}" if known > 1.05 * ignored else ""
    return label, *means, f"{known / ignored:.2f}", closed


def _tracked(*overrides: str) -> float:
    with Simulation(*_COMMON, *overrides) as simulation:
        simulation.reset()
        return np.mean([simulation.step().tracked for _ in range(simulation.mission.rounds)])


if __name__ == "__main__":
    run_sections(busy_ground, patrol)
