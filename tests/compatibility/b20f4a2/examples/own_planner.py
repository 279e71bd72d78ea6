"""A planner from outside the package. From the repository's root:

python -m sim.run --config-dir examples/configs planner=best_of +attack=worst_case
"""

import numpy as np

import planning


class BestOf:
    """Draws plans at random, and keeps the one that the worst attack hurts least."""

    def __init__(self, draws: int = 20) -> None:
        if draws < 1:
            raise ValueError(f"draws={draws} must be at least 1.")
        self.draws = draws

    def plan(self, problem: planning.Problem, rng: np.random.Generator) -> planning.Plan:
        plans = [[rng.choice(own) for own in problem.options] for _ in range(self.draws)]
        return planning.Plan(max(plans, key=lambda plan: planning.attack(problem, plan).value))


if __name__ == "__main__":
    # A planner needs no simulator: here, three robots with two trajectories each.
    seen = np.random.default_rng(0).random((6, 20)) < 0.3
    problem = planning.Problem(planning.ExpectedDetections(seen), [0, 0, 1, 1, 2, 2], alpha=1)
    print("Trajectories:", BestOf().plan(problem, np.random.default_rng(0)).trajectories)
