"""The plans that a search has put to the worst-case attacker, and what is proven about each."""

from __future__ import annotations

import math

import numpy as np

from planning.arrays import BoolArray, IntArray
from planning.attackers.base import Attack, survivors_of
from planning.attackers.worst_case import STEPS, worst_attack
from planning.deadline import Deadline
from planning.problem import Problem
from planning.tolerance import margin

QUICK_STEPS = 800  # of the attacker, on each plan met
_FINAL_STEPS = 5000  # on the few plans whose ranking is still in doubt


class Incumbent:
    """`best` gives way only to a plan that is proven to beat the first one."""

    def __init__(self, problem: Problem, starts: list[IntArray], deadline: Deadline) -> None:
        self._problem = problem
        self._starts = [tuple(start.tolist()) for start in starts]
        self._attacks: dict[tuple[int, ...], Attack] = {}
        self._floors: dict[tuple[int, ...], float] = {}
        self._best = self._starts[0]
        for start in starts:
            if not deadline.passed:
                self.attack(start, deadline.share(0.2))

    @property
    def best(self) -> IntArray:
        return np.array(self._best)

    @property
    def value(self) -> float:
        """A proven floor on the best plan's worst case."""
        return self._floors.get(self._best, -math.inf)

    @property
    def hope(self) -> float:
        """The most that any plan so far may be worth. It is `value` if every attack was exact."""
        return max((hit.value for hit in self._attacks.values()), default=-math.inf)

    def attack(self, chosen: IntArray, deadline: Deadline, steps: int = QUICK_STEPS) -> Attack:
        """Score a plan, and keep it if it is the best."""
        plan = tuple(chosen.tolist())
        known = self._attacks.get(plan)
        if known is not None and (known.exact or steps == QUICK_STEPS):
            return known
        hit = worst_attack(self._problem, chosen, steps, deadline)
        assert hit.lower_bound is not None
        self._floors[plan] = max(hit.lower_bound, self._floors.get(plan, -math.inf))
        self._attacks[plan] = (
            hit if known is None or hit.exact or hit.value < known.value else known
        )
        bar = max(self.value, self._attacks[self._starts[0]].value)
        leader = max(self._floors, key=self._floors.__getitem__)
        if self._floors[leader] > bar + margin(bar):
            self._best = leader
        return self._attacks[plan]

    def prove(self, chosen: IntArray, deadline: Deadline) -> Attack:
        """Score a plan with the attacker's full effort."""
        return self.attack(chosen, deadline, STEPS)

    def settle(self, deadline: Deadline) -> None:
        """Attack harder where a limit left it open whether another plan beats the best."""
        hopeful = sorted(self._attacks, key=lambda plan: -self._attacks[plan].value)[:1]
        for plan in dict.fromkeys([*hopeful, *self._starts]):
            in_doubt = plan in self._attacks and self._attacks[plan].value > self.value
            if in_doubt and not deadline.passed:
                self.attack(np.array(plan), deadline.share(0.7), _FINAL_STEPS)

    def survivors(self, count: int) -> BoolArray:
        """(robots, attacks): up to `count` attacks, those on the strongest plans first."""
        ranked = sorted(self._attacks.values(), key=lambda hit: -hit.value)
        distinct = list(dict.fromkeys(hit.robots for hit in ranked))[:count]
        return survivors_of(distinct, self._problem.robot_count)
