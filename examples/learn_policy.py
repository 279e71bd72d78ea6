"""Trains a small policy with NumPy alone, to fly as a planner. From the repository's root:

    python examples/learn_policy.py
    python -m sim.study --config-dir examples/configs study=examples/learned_study.yaml

It needs the extra `rl`. docs/learning.md has the results.
"""

import argparse
from pathlib import Path

import numpy as np

import planning
from sim.env import Encoding, team_env

TRAINING = ["vehicle=kinematic", "sensing=geometric", "+attack=worst_case"]
FEATURES = ["value", "value shared", "shared ground", "end beside others", "end far out"]
DISCOUNT = 0.5  # of the next round's reward
STEP = 0.3  # length of each update of the weights


def features(observation: dict, drone: int, earlier: list[int]) -> np.ndarray:
    """(actions, features) of one drone's legs, given the actions of the drones before it."""
    ends = observation["ends"]
    middles = (observation["drones"][:, None, :2] + ends) / 2
    flying = np.flatnonzero(observation["drones"][:drone, 2])
    taken = flying, np.array(earlier, dtype=int)[flying]

    def nearness(points: np.ndarray) -> np.ndarray:
        squares = np.square(points[drone, :, None] - points[taken]).sum(axis=2)
        return np.exp(-squares / 0.2).sum(axis=1)

    value = observation["worth"][drone] / max(observation["worth"].max(), 1e-6)
    shared, far = nearness(middles), np.square(ends[drone]).sum(axis=1)
    return np.column_stack([value, value * shared, shared, nearness(ends), far])


def act(weights: np.ndarray, observation: dict, rng: np.random.Generator | None = None):
    """The drones choose in turn: by a softmax if `rng` is given, else their best.

    Returns the actions, and the gradient of their log-probability.
    """
    actions, gradient = [], np.zeros_like(weights)
    for drone, mask in enumerate(observation["action_mask"]):
        rows = features(observation, drone, actions)
        scores = np.where(mask, rows @ weights, -np.inf)
        chances = np.exp(scores - scores.max())
        chances /= chances.sum()
        actions.append(int(scores.argmax() if rng is None else rng.choice(len(mask), p=chances)))
        gradient += rows[actions[-1]] - chances @ rows
    return actions, gradient


def train(episodes: int, seed: int, overrides: list[str]) -> np.ndarray:
    """REINFORCE, from weights of zero, which choose as `planner=random` does."""
    weights, rng, means = np.zeros(len(FEATURES)), np.random.default_rng(seed), []
    with team_env(*TRAINING, *overrides) as env:
        env.reset(seed=seed)  # later resets draw seeds of a million or more, which no study uses
        for episode in range(1, episodes + 1):
            observation, rewards, gradients, over = env.reset()[0], [], [], False
            while not over:
                actions, gradient = act(weights, observation, rng)
                observation, reward, terminated, truncated, _ = env.step(actions)
                rewards.append(reward)
                gradients.append(gradient)
                over = terminated or truncated
            means.append(np.mean(rewards))
            advantages = np.subtract(rewards, means[-1])
            for later in range(len(rewards) - 1, 0, -1):
                advantages[later - 1] += DISCOUNT * advantages[later]
            direction = advantages @ gradients
            weights += STEP * direction / max(np.linalg.norm(direction), 1e-9)
            if episode % 20 == 0 or episode == episodes:
                print(f"Episode {episode}: tracked {np.mean(means[-20:]):.1f} a round", flush=True)
    return weights


class LearnedPlanner:
    """Sees what the environment showed it in training, and nothing else."""

    def __init__(self, file: Path) -> None:
        if not file.is_file():
            raise ValueError(f"file={file} does not exist: run python examples/learn_policy.py.")
        self.weights, self.encoding = np.loadtxt(file), Encoding()

    def plan(self, problem: planning.Problem, rng: np.random.Generator) -> planning.Plan:
        observation = self.encoding.observe(problem.situation, problem)
        return self.encoding.plan(problem.situation, act(self.weights, observation)[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for sim.run")
    parser.add_argument("--episodes", type=int, default=160)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("outputs/policy.txt"))
    options = parser.parse_args()
    options.output.parent.mkdir(parents=True, exist_ok=True)
    learned = train(options.episodes, options.seed, options.overrides)
    np.savetxt(options.output, learned, header=", ".join(FEATURES))
    print(f"Weights: {learned.round(2)}, saved in {options.output}")
