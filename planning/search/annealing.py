"""Annealing against an attacker that pays a price for each victim instead of having a budget.

With a price, a robot's fate depends only on its neighbours, so a few dozen random attacks stand
for all of them, however large the team. They are Gibbs samples, drawn with probability
exp(-(value left + price * victims) / softness). Each robot in turn takes the trajectory that
most raises their free energy: a soft minimum in which the attacker answers the move.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from planning.arrays import IntArray
from planning.deadline import Deadline
from planning.problem import Problem
from planning.search.attack_pool import SeparableAttackPool

# From the first sweep to the last, in units of a survivor's mean worth.
_SOFTNESS = 0.36, 0.13
_NOISE = 0.05, 0.0  # on a robot's choice


def anneal(
    problem: Problem,
    pool: SeparableAttackPool,
    unit: float,
    sweeps: int,
    rng: np.random.Generator,
    deadline: Deadline,
) -> Iterator[tuple[float, IntArray]]:
    """Yield the progress, from 0 to 1, and the plan after each sweep over the robots."""
    count, share = problem.robot_count, problem.alpha / problem.robot_count
    pool.load(rng.random((count, pool.capacity)) >= share)
    price, seconds = 1.3 * unit, deadline.left
    for sweep in range(sweeps):
        progress = (sweep + 1) / sweeps
        if 0 < seconds < np.inf:
            progress = max(progress, 1 - deadline.left / seconds)
        softness, noise = (unit * np.interp(progress, (0, 1), end) for end in (_SOFTNESS, _NOISE))
        for robot in rng.permutation(count).tolist():
            if deadline.passed:
                yield 1.0, pool.chosen
                return
            gains = pool.gains(robot)
            # The weight of both fates over that of being a victim.
            odds = 1 + np.exp(np.minimum((price - gains) / softness, 300))
            energies = softness * np.log((odds / odds[pool.place(robot)]).sum(axis=1))
            if problem.conflicts is not None:
                energies[problem.conflicts.blocked(pool.chosen, robot)] = np.inf
            place = int((energies - rng.gumbel(0, noise, len(energies))).argmin())
            pool.move(robot, place, rng.random(pool.capacity) * odds[place] > 1)
        price += softness * (1 - pool.alive.mean() - share) / np.sqrt(4 * share * (1 - share))
        yield progress, pool.chosen
