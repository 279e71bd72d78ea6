"""The attack that leaves the least."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning import checks
from planning.arrays import BoolArray, FloatArray, IntArray, sums_by
from planning.attackers.base import Attack, survivors_of
from planning.attackers.exact.branching import branch
from planning.attackers.exact.elimination import eliminate
from planning.attackers.exact.program import program
from planning.attackers.exact.removal import BestRemoval, RemovalProblem
from planning.attackers.shares import even_shares
from planning.attackers.swaps import Swaps
from planning.deadline import Deadline
from planning.objectives.base import Objective
from planning.objectives.separable import SeparableObjective
from planning.problem import Problem
from planning.tolerance import margin

STEPS = 50_000
# One step of each method, sized to take about a millisecond.
_CALLS = 50  # of an opaque function
_CELLS = 50_000  # of a table, or of a batch of nodes
_ENTRIES = 500  # of an integer program's matrix, times nodes

_FEW_ATTACKS = 100  # are enumerated faster than anything else starts
_MAX_TABLE_CELLS = 4 * 10**7  # past this, tables take more time and memory than they save
_MAX_BRANCH_ATTACKS = 10**11
_MAX_BRANCH_CELLS = 10**7  # of the bounds' table


class WorstCase:
    """Minimises f over every removal of `alpha` robots.

    If `steps` or `time_limit` [s] run out before the proof is complete, the result has
    `exact=False`, the strongest attack found, and a proven `lower_bound`.
    """

    def __init__(self, steps: int = STEPS, time_limit: float | None = None) -> None:
        self._steps = checks.whole("steps", steps, low=1)
        self._time_limit = checks.optional_positive("time_limit", time_limit)

    def attack(
        self, problem: Problem, trajectories: Sequence[int], rng: np.random.Generator
    ) -> Attack:
        deadline = Deadline.after(self._time_limit)
        return worst_attack(problem, problem.checked_plan(trajectories), self._steps, deadline)


def worst_attack(problem: Problem, chosen: IntArray, steps: int, deadline: Deadline) -> Attack:
    objective, alpha = problem.objective, problem.alpha
    attacks = math.comb(len(chosen), alpha)
    if attacks == 1:
        verdict = BestRemoval(np.full(len(chosen), alpha == 0), 0.0, True)
    elif isinstance(objective, SeparableObjective) and attacks > _FEW_ATTACKS:
        verdict = _separable(objective, chosen, alpha, steps, deadline)
    elif attacks <= max(steps * _CALLS, _FEW_ATTACKS):
        verdict = _enumerate(problem, chosen, deadline)
    else:
        verdict = _estimate(objective, chosen, alpha, steps, deadline)
    found = Attack.on(problem, chosen, (~verdict.alive).nonzero()[0].tolist())
    exact = verdict.exact or found.value <= verdict.floor + margin(found.value)
    return replace(found, exact=exact, lower_bound=found.value if exact else verdict.floor)


def _enumerate(problem: Problem, chosen: IntArray, deadline: Deadline) -> BestRemoval:
    """Assumes nothing about f. Ties go to the lowest robot numbers."""
    objective, alpha = problem.objective, problem.alpha
    attacks = itertools.combinations(range(len(chosen)), alpha)
    size = _FEW_ATTACKS if isinstance(objective, SeparableObjective) else 8
    best, least = np.arange(len(chosen)) >= alpha, math.inf
    while batch := list(itertools.islice(attacks, size)):
        if deadline.passed and least < math.inf:
            return BestRemoval(best, float(objective.values(chosen[None, :0])[0]), False)
        alive = survivors_of(batch, len(chosen))
        values = problem.values_after(chosen, alive)
        if values.min() < least:
            best, least = alive[:, values.argmin()], values.min()
    return BestRemoval(best, least, True)


def _estimate(
    objective: Objective, chosen: IntArray, alpha: int, steps: int, deadline: Deadline
) -> BestRemoval:
    """For an opaque function with too many attacks to try."""

    def gains(order: IntArray) -> FloatArray:
        selection, gained = objective.selection(), np.zeros(len(order))
        for robot in itertools.takewhile(lambda _: not deadline.passed, order.tolist()):
            gained[robot] = selection.gain(int(chosen[robot]))
            selection.add(int(chosen[robot]))
        return gained

    passes = min(steps * _CALLS // (3 * len(chosen)), 100)
    shares = even_shares(gains, len(chosen), alpha, passes, deadline.share(0.5))
    alive = Swaps(objective, chosen, deadline).descend(shares.alive[:, None], passes)[:, 0]
    return BestRemoval(alive, float(objective.values(chosen[None, :0])[0]) + shares.floor, False)


def _separable(
    objective: SeparableObjective, chosen: IntArray, alpha: int, steps: int, deadline: Deadline
) -> BestRemoval:
    removal = RemovalProblem(objective, chosen, chosen[:0], alpha)
    if verdict := _by_tables(removal, steps // 2, deadline, share=0.3):
        return verdict

    def gains(order: IntArray) -> FloatArray:
        return sums_by(removal.robots, removal.chain(np.argsort(order)[removal.robots]), len(order))

    passes = min(steps, 50 + len(chosen) // 4, 300)
    shares = even_shares(gains, len(chosen), alpha, passes, deadline.share(0.5))
    alive = Swaps(objective, chosen, deadline).descend(shares.alive[:, None], passes)[:, 0]
    floor = removal.settled + shares.floor
    value = removal.value(alive)
    if deadline.passed or value <= floor + margin(value):
        return BestRemoval(alive, floor, False)
    free = _in_doubt(shares.credits, alpha, value - floor + margin(value))
    rest = RemovalProblem(
        objective, chosen[free], chosen[alive & ~free], int((free & ~alive).sum())
    )
    verdict = _prove(rest, alive[free], steps, deadline)
    alive[free] = verdict.alive
    return BestRemoval(alive, max(floor, verdict.floor), verdict.exact)


def _in_doubt(credits: FloatArray, alpha: int, gap: float) -> BoolArray:
    """The robots whose other fate would raise the floor by no more than the gap."""
    ranked = np.sort(credits)
    best_spared, least_victim = ranked[-alpha - 1], ranked[-alpha]
    return np.asarray((credits >= least_victim - gap) & (credits <= best_spared + gap))


def _by_tables(
    removal: RemovalProblem, steps: int, deadline: Deadline, share: float = 1
) -> BestRemoval | None:
    if not len(removal.columns):
        return BestRemoval(np.arange(removal.robot_count) >= removal.budget, removal.settled, True)
    return eliminate(removal, int(min(steps * _CELLS, share * _MAX_TABLE_CELLS)), deadline)


def _prove(
    removal: RemovalProblem, alive: BoolArray, steps: int, deadline: Deadline
) -> BestRemoval:
    if verdict := _by_tables(removal, steps, deadline):
        return verdict
    floor = -math.inf
    if (
        math.comb(removal.robot_count, removal.budget) <= _MAX_BRANCH_ATTACKS
        and removal.robot_count * removal.budget * len(removal.columns) <= _MAX_BRANCH_CELLS
    ):
        steps //= 2
        verdict = branch(removal, alive, steps * _CELLS, deadline.share(0.5))
        if verdict.exact:
            return verdict
        alive, floor = verdict.alive, verdict.floor
    verdict = program(removal, alive, steps * _ENTRIES, deadline)
    return replace(verdict, floor=max(floor, verdict.floor))
