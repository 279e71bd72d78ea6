"""Plan from a NumPy array, with no simulator: python examples/plan_from_array.py"""

import numpy as np

import planning

ROBOTS, OPTIONS, TARGETS = 8, 4, 60


def main() -> None:
    rng = np.random.default_rng(0)
    shape = (ROBOTS * OPTIONS, TARGETS)
    # p[i, j] is the chance that trajectory i detects target j; robot owners[i] can fly it.
    p = rng.uniform(0.5, 1.0, shape) * (rng.random(shape) < 0.2)
    owners = np.repeat(np.arange(ROBOTS), OPTIONS)
    problem = planning.Problem(planning.ExpectedDetections(p), owners=owners, alpha=3)

    for name in ("random", "greedy", "resilient", "refined", "optimal"):
        plan = planning.solve(problem, name, seed=0)
        hit = planning.attack(problem, plan.trajectories, "worst_case")
        print(f"{name:>9}: losing robots {hit.robots} leaves {hit.value:.2f} targets")


if __name__ == "__main__":
    main()
