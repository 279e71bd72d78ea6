"""Drones that fall and stay lost."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import numpy as np

import planning
from sim.failures.base import AttackContext, Failure, Outage
from sim.typed import Between


class Crash(Failure):
    """At intervals, downs the drone whose loss hurts most, until the budget is spent."""

    def __init__(
        self,
        first_round: Annotated[int, Between(1)] = 2,
        every: Annotated[int, Between(1)] = 10,
        at: Annotated[float, Between(0, 0.99)] = 0.5,
    ) -> None:
        self._first_round = first_round
        self._every = every
        self._at = at

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        since = context.round - self._first_round
        if since < 0 or since % self._every or context.problem.alpha == 0:
            return ()
        hit = planning.attack(context.problem.with_alpha(1), context.trajectories, "greedy_loss")
        return [Outage(context.drones[hit.robots[0]], self._at * context.duration, crash=True)]
