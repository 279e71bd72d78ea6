"""An objective of your own. From the repository's root:

python -m sim.run --config-dir examples/configs objective=guard_the_gate +attack=worst_case
"""

import numpy as np

import planning
from sim.mission.problems import Sightings


class GuardTheGate:
    """Targets count for more the nearer they come to a gate."""

    def __init__(self, gate: tuple[float, float] = (5.0, 0.0), reach: float = 3.0) -> None:
        self.gate = gate  # [m]
        self.reach = reach  # at which a target's worth has fallen to 1 / e [m]

    def build(self, sightings: Sightings) -> planning.ExpectedDetections:
        forecast = sightings.forecast
        distances = np.linalg.norm(forecast.paths - self.gate, axis=2)
        nearest = np.nan_to_num(distances, nan=np.inf).min(axis=1)  # NaN: outside the arena
        worth = forecast.weights * np.exp(-nearest / self.reach)
        return planning.ExpectedDetections(sightings.frames.sign(), worth)


if __name__ == "__main__":
    # Without the simulator, any monotone submodular function of a set of trajectories will do.
    looks = np.random.default_rng(0).poisson(0.5, (12, 20))  # of each trajectory at each target
    objective = planning.SetFunction(lambda chosen: np.sqrt(looks[list(chosen)].sum(axis=0)).sum())
    problem = planning.Problem(objective, owners=np.repeat(range(4), 3), alpha=1)
    print("Trajectories:", planning.solve(problem, "refined").trajectories)
