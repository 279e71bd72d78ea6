"""The optimum, by scoring every plan against every attack."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from planning.arrays import FloatArray, IntArray, every_choice, row_entries
from planning.conflicts import Conflicts
from planning.deadline import NEVER, Deadline
from planning.objectives.separable import SeparableObjective
from planning.planners.base import Plan
from planning.problem import Problem

MAX_PLANS = 2 * 10**7  # the table of their values takes 160 MB
MAX_PAIRS = 2 * 10**9  # of a plan and an attack
MAX_EVALUATIONS = 5 * 10**6
MAX_ATTACKS = 10**5
_ENTRIES_AT_ONCE = 500_000


class BruteForce:
    """Exact, for about ten robots at most. Ties go to the first plan in robot order.

    f is evaluated once for each choice of a group of survivors, not once for each plan.
    """

    def check(self, option_counts: Sequence[int], alpha: int) -> None:
        if not is_enumerable(option_counts, alpha):
            raise ValueError(
                f"brute_force would not finish: {len(option_counts)} robots with up to "
                f"{max(option_counts)} trajectories each and alpha={alpha} are too many to "
                "enumerate. Choose optimal or refined."
            )

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        counts = [len(own) for own in problem.options]
        self.check(counts, problem.alpha)
        table = worst_cases(problem, NEVER)
        assert table is not None
        evaluations = sum(
            map(math.prod, itertools.combinations(counts, len(counts) - problem.alpha))
        )
        return Plan(best_of(problem, table), float(table.max()), True, evaluations)


def worst_cases(problem: Problem, deadline: Deadline) -> FloatArray | None:
    """Every plan's worst-case value, flat and in robot order; None if the deadline comes first.

    A plan with a conflict is worth -inf.
    """
    options = problem.options
    batch = 1  # of sets, between looks at the clock
    if isinstance(problem.objective, SeparableObjective):
        per_plan = problem.objective.exposure.nnz * len(options) // len(problem.owners)
        batch += _ENTRIES_AT_ONCE // (per_plan + 1)
    # Robots without a choice get no axis, as NumPy allows only 64.
    axes = [robot for robot, own in enumerate(options) if len(own) > 1]
    worst = np.full([len(options[robot]) for robot in axes], np.inf)
    for survivors in itertools.combinations(range(len(options)), len(options) - problem.alpha):
        sets = every_choice([options[robot] for robot in survivors])
        values = np.empty(len(sets))
        for at in range(0, len(sets), batch):
            if deadline.passed:
                return None
            values[at : at + batch] = problem.objective.values(sets[at : at + batch])
        shape = [len(options[robot]) if robot in survivors else 1 for robot in axes]
        np.minimum(worst, values.reshape(shape), out=worst)
    if problem.conflicts is not None:
        strike_conflicts(worst, problem.conflicts, options)
    return worst.ravel()


def strike_conflicts(table: FloatArray, conflicts: Conflicts, options: list[IntArray]) -> None:
    """In a table with an entry for each choice of `options`, set those that conflict to -inf."""
    axes = [robot for robot, own in enumerate(options) if len(own) > 1]
    grid = table.reshape([len(options[robot]) for robot in axes])
    for first, second in np.unique(np.sort(conflicts.owners[conflicts.pairs]), axis=0).tolist():
        shape = [len(options[robot]) if robot in (first, second) else 1 for robot in axes]
        clash = np.zeros((len(options[first]), len(conflicts.owners)), dtype=bool)
        clash[row_entries(conflicts.matrix, options[first])[:2]] = True
        np.copyto(grid, -np.inf, where=clash[:, options[second]].reshape(shape))


def best_of(problem: Problem, table: FloatArray) -> IntArray:
    """The first plan with the highest value in a table like that of `worst_cases`."""
    number, chosen = int(table.argmax()), []
    for own in reversed(problem.options):
        number, place = divmod(number, len(own))
        chosen.append(own[place])
    return np.array(chosen[::-1])


def is_enumerable(option_counts: Sequence[int], alpha: int, share: float = 1.0) -> bool:
    """Whether brute force stays within a share of its limits."""
    counts = sorted(int(count) for count in option_counts)
    plans = math.prod(counts[-64:])  # more would be either all ones or far too many
    if plans > share * MAX_PLANS:
        return False
    attacks = math.comb(len(counts), alpha)
    return (
        attacks <= share * MAX_ATTACKS
        and attacks * plans <= share * MAX_PAIRS
        and attacks * math.prod(counts[alpha:]) <= share * MAX_EVALUATIONS
    )
