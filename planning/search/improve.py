"""The search behind `refined`: anneal, then polish against attacks of the true size."""

from __future__ import annotations

import itertools
import math

import numpy as np

from planning.arrays import BoolArray
from planning.attackers.base import survivors_of
from planning.attackers.swaps import Swaps
from planning.deadline import Deadline
from planning.problem import Problem
from planning.search.annealing import anneal
from planning.search.attack_pool import SeparableAttackPool, pool_for, soft_minimum
from planning.search.incumbent import Incumbent
from planning.tolerance import margin

_CHECKS = 8  # plans of an annealing run that are put to the attacker
_SWAPS = 8  # steps of each search for a new attack
_KICK = 3  # robots changed at random to leave a local optimum


class Search:
    """Offers the incumbent better plans. A step is one sweep over the robots."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, rng: np.random.Generator, deadline: Deadline
    ) -> None:
        self._problem, self._incumbent, self._rng, self._deadline = (
            problem,
            incumbent,
            rng,
            deadline,
        )
        self.pool = pool_for(problem, incumbent.best, deadline)
        self._lists_all = math.comb(problem.robot_count, problem.alpha) <= self.pool.capacity

    def run(self, steps: int) -> None:
        problem, deadline = self._problem, self._deadline
        nothing = problem.objective.values(self._incumbent.best[None, :0])[0]
        worth = max(self._incumbent.value - nothing, problem.singles.max())
        unit = float(worth) / (problem.robot_count - problem.alpha)
        if isinstance(self.pool, SeparableAttackPool) and not self._lists_all:
            # The larger the team, the less a price differs from a budget.
            share = float(np.interp(problem.robot_count, (10, 60), (0.3, 0.85)))
            self._anneal(self.pool, unit, int(share * steps), deadline.share(share - 0.1))
            steps -= int(share * steps)
        self._polish(
            unit, steps if isinstance(self.pool, SeparableAttackPool) else math.ceil(steps / 5)
        )

    def _anneal(
        self, pool: SeparableAttackPool, unit: float, sweeps: int, deadline: Deadline
    ) -> None:
        checked = 0
        for progress, chosen in anneal(self._problem, pool, unit, sweeps, self._rng, deadline):
            due = int((2 * progress - 1) * _CHECKS)
            if due > checked and not self._deadline.passed:
                self._incumbent.attack(chosen, self._deadline.share(0.3))
                checked = due

    def _polish(self, unit: float, sweeps: int) -> None:
        """Climb a soft minimum over the pool, which grows by the attacks that each plan invites."""
        pool, incumbent, deadline = self.pool, self._incumbent, self._deadline
        count, alpha = self._problem.robot_count, self._problem.alpha
        if deadline.passed:
            return
        pool.chosen = incumbent.best
        if self._lists_all:
            pool.load(survivors_of(list(itertools.combinations(range(count), alpha)), count))
        else:
            pool.load(incumbent.survivors(pool.capacity))
        softness = 0.3 * unit
        for _ in range(sweeps):
            if not self._lists_all:
                pool.admit(self._new_attacks(softness))
            if self._is_promising():
                hit = incumbent.attack(pool.chosen, deadline.share(0.5))
                pool.admit(survivors_of([hit.robots], count))
            if not self._sweep(softness):
                self._kick()
                softness = unit * 10 ** self._rng.uniform(-1.5, 0)
            if deadline.passed:
                return
        if self._is_promising():
            incumbent.attack(pool.chosen, deadline)

    def _is_promising(self) -> bool:
        """Whether the plan beats all earlier ones against every attack in the pool."""
        bar = self._incumbent.hope + margin(self._incumbent.hope)
        return bool(self.pool.values.min() > bar) and not self._deadline.passed

    def _sweep(self, softness: float) -> bool:
        """Let each robot take its best trajectory. Did any move?"""
        pool, conflicts, moved = self.pool, self._problem.conflicts, False
        for robot in self._rng.permutation(self._problem.robot_count).tolist():
            if self._deadline.passed:
                break
            outcomes = pool.outcomes(robot)
            scores = soft_minimum(outcomes, softness)
            now = scores[pool.place(robot)]
            if conflicts is not None and scores.max() > now + margin(now):
                blocked = conflicts.blocked(pool.chosen, robot)
                wanted = int(scores.argmax())
                scores[blocked] = -np.inf
                if blocked[wanted] and self._displace(robot, wanted, scores.max(), softness):
                    moved = True
                    continue
            if scores.max() > now + margin(now):
                pool.switch(robot, int(scores.argmax()), outcomes)
                moved = True
        return moved

    def _displace(self, robot: int, place: int, bar: float, softness: float) -> bool:
        """Take a trajectory for which others must make way, if the plan then scores above `bar`."""
        pool = self.pool
        trial = self._problem.switched(pool.chosen, self._problem.options[robot][place])
        if trial is None or soft_minimum(pool.values_of(trial)[None], softness) <= bar + margin(
            bar
        ):
            return False
        pool.chosen = trial
        pool.load(pool.alive)
        return True

    def _kick(self) -> None:
        pool = self.pool
        pool.chosen = self._incumbent.best
        for robot in self._rng.permutation(len(pool.chosen))[:_KICK]:
            trajectory = self._rng.choice(self._problem.options[robot])
            if (kicked := self._problem.switched(pool.chosen, trajectory)) is not None:
                pool.chosen = kicked
        pool.load(pool.alive)

    def _new_attacks(self, softness: float) -> BoolArray:
        """Shake some of the strongest attacks, and let each descend."""
        pool, rng = self.pool, self._rng
        count = pool.capacity // 10
        picks = np.resize(np.argsort(rng.gumbel(-pool.values, softness))[::-1], count)
        alive = pool.alive[:, picks]
        draws, every = rng.random(alive.shape), np.arange(count)
        shaken = min(2, self._problem.alpha, len(alive) - self._problem.alpha)
        victims, restored = (np.argsort(draws + last, axis=0)[:shaken] for last in (~alive, alive))
        alive[victims, every], alive[restored, every] = False, True
        return Swaps(self._problem.objective, pool.chosen, self._deadline).descend(alive, _SWAPS)
