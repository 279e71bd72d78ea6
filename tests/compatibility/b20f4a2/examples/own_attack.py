"""An attack scenario of your own. From the repository's root:

python -m sim.run --config-dir examples/configs +attack=jammer
"""

import tempfile
from pathlib import Path

import numpy as np

from sim.config.compose import compose
from sim.failures import Failure, Opening, Outage
from sim.launch import run_config


class Jammer(Failure):
    """Blinds the drones that start a round near it, the nearest first, up to the budget."""

    def __init__(self, position: tuple[float, float], reach: float, delay: float) -> None:
        self.position = position  # [m]
        self.reach = reach  # [m]
        self.delay = delay  # from the round's start [s]

    def outages(self, opening: Opening, rng: np.random.Generator) -> list[Outage]:
        distances = np.linalg.norm(opening.problem.positions - self.position, axis=1)
        nearest = np.argsort(distances)[: opening.problem.alpha]
        return [Outage(opening.drones[n], self.delay) for n in nearest if distances[n] < self.reach]


if __name__ == "__main__":
    # The same run from Python.
    configs = Path(__file__).parent / "configs"
    overrides = ["+attack=jammer", "attack._target_=__main__.Jammer", "video.enabled=false"]
    with tempfile.TemporaryDirectory() as folder:
        summary = run_config(compose([*overrides, "rounds=3"], configs), folder)
    print(f"Tracked {summary['mean']['tracked']:.1f} targets a round")
