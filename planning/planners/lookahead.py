"""Plan over several legs, and fly the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planning import checks
from planning.arrays import IntArray
from planning.attackers.base import survivors_of
from planning.attackers.worst_case import worst_attack
from planning.deadline import Deadline
from planning.planners.base import Plan
from planning.planners.brute_force import best_of, is_enumerable, strike_conflicts, worst_cases
from planning.planners.refined import STEPS, refine
from planning.problem import Horizon, Problem
from planning.search.attack_pool import pool_for, soft_minimum
from planning.search.incumbent import QUICK_STEPS
from planning.tolerance import margin

MAX_ROUTES = 4096  # for one robot
_ENUMERABLE = 0.05  # of brute force's limits
_SWEEPS = 20
_SOFTNESS = 0.1  # in units of the best single trajectory


class Lookahead:
    """Maximises the sum of the next `legs` rounds' worst cases; the attacker picks anew in each.

    Each round counts `discount` times the one before. Small teams are solved exactly. Larger ones
    start from `refined`, leg by leg, and then change whole routes. On a problem that has no
    `horizon` there is one leg to plan, and this is `refined`. Conflicts bind the first leg.
    """

    def __init__(
        self, legs: int = 2, discount: float = 0.8, time_limit: float | None = None
    ) -> None:
        self._legs = checks.whole("legs", legs, low=1, high=12)
        self._discount = checks.positive("discount", discount)
        if discount > 1:
            raise ValueError(f"discount={discount} must be above 0 and at most 1.")
        self._time_limit = checks.optional_positive("time_limit", time_limit)

    def check(self, option_counts: Sequence[int], alpha: int) -> None:
        if (routes := max(option_counts) ** self._legs) > MAX_ROUTES:
            raise ValueError(
                f"planner.legs={self._legs} gives a robot {routes} routes: choose fewer legs or "
                f"trajectories, for at most {MAX_ROUTES}."
            )

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        deadline = Deadline.after(self._time_limit)
        if problem.horizon is None or self._legs == 1:
            return refine(problem, [STEPS], rng, deadline)
        self.check([len(own) for own in problem.options], problem.alpha)
        horizon = problem.horizon(self._legs)
        rounds = [posed.with_alpha(problem.alpha) for posed in horizon.rounds]
        if problem.alpha == problem.robot_count:  # every route is worth the same
            return refine(problem, [STEPS], rng, deadline)
        weights = [self._discount**leg for leg in range(len(rounds))]
        firsts = _FirstLegs(problem, horizon.legs[0])
        routes = _enumerated(rounds, weights, firsts, deadline.share(0.5))
        if routes is None:
            routes = _leg_by_leg(horizon, rounds, problem, rng, deadline.share(0.7))
            routes = _improved(rounds, weights, routes, firsts, rng, deadline)
        return Plan(horizon.legs[0][routes])


@dataclass(frozen=True)
class _FirstLegs:
    problem: Problem  # of the present round, whose conflicts bind the routes
    of_route: IntArray  # (routes,) its trajectory in that problem


def _enumerated(
    rounds: list[Problem], weights: list[float], firsts: _FirstLegs, deadline: Deadline
) -> IntArray | None:
    first = rounds[0]
    if not is_enumerable([len(own) for own in first.options], first.alpha, _ENUMERABLE):
        return None
    total = np.zeros(())
    for posed, weight in zip(rounds, weights, strict=True):
        if (table := worst_cases(posed, deadline)) is None:
            return None
        total = total + weight * table
    if (conflicts := firsts.problem.conflicts) is not None:
        strike_conflicts(total, conflicts, [firsts.of_route[own] for own in first.options])
    return best_of(first, total)


def _leg_by_leg(
    horizon: Horizon,
    rounds: list[Problem],
    present: Problem,
    rng: np.random.Generator,
    deadline: Deadline,
) -> IntArray:
    """The routes that `refined` would fly, seeing one round at a time."""
    routes = np.arange(len(rounds[0].owners))
    for done, (posed, legs) in enumerate(zip(rounds, horizon.legs, strict=True)):
        offered = routes[np.unique(legs[routes], return_index=True)[1]]
        turn = deadline.share(1 / (len(rounds) - done))
        bound = done == 0 and present.conflicts is not None
        choice = present.among(legs[offered]) if bound else posed.among(offered)
        plan = refine(choice, [STEPS], rng, turn)
        chosen = offered[list(plan.trajectories)]
        routes = routes[np.isin(legs[routes], legs[chosen])]
    return np.asarray(chosen)


def _improved(
    rounds: list[Problem],
    weights: list[float],
    routes: IntArray,
    firsts: _FirstLegs,
    rng: np.random.Generator,
    deadline: Deadline,
) -> IntArray:
    """Change one route at a time, against a growing pool of worst attacks for each round."""
    pools = [pool_for(posed, routes, deadline) for posed in rounds]
    softness = _SOFTNESS * max(posed.singles.max() for posed in rounds)
    best, bar = routes, None
    for _ in range(_SWEEPS if softness else 0):
        if deadline.passed:
            break
        routes = pools[0].chosen.copy()
        hits = [worst_attack(posed, routes, QUICK_STEPS, deadline) for posed in rounds]
        floor = float(np.dot(weights, [hit.lower_bound or 0.0 for hit in hits]))
        if bar is None:
            bar = float(np.dot(weights, [hit.value for hit in hits]))
        elif floor > bar + margin(bar):
            best, bar = routes, floor
        for pool, hit in zip(pools, hits, strict=True):
            pool.admit(survivors_of([hit.robots], len(routes)))
        for robot in rng.permutation(len(routes)).tolist():
            if deadline.passed:
                break
            outcomes = [pool.outcomes(robot) for pool in pools]
            scores = np.dot(weights, [soft_minimum(values, softness) for values in outcomes])
            if (conflicts := firsts.problem.conflicts) is not None:
                clashes = conflicts.clashes(firsts.of_route[pools[0].chosen])
                scores[clashes[firsts.of_route[rounds[0].options[robot]]] > 0] = -np.inf
            for pool, values in zip(pools, outcomes, strict=True):
                pool.switch(robot, int(scores.argmax()), values)
    return best
