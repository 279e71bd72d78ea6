"""The best plan that a budget of steps or of time allows, with a ceiling on the optimum."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import numpy as np

from planning import checks
from planning.deadline import Deadline
from planning.planners.base import Plan
from planning.planners.baselines import Greedy
from planning.planners.brute_force import best_of, is_enumerable, worst_cases
from planning.planners.resilient import Resilient
from planning.problem import Problem
from planning.search.bounds import ceiling, lone_ceiling
from planning.search.improve import Search
from planning.search.incumbent import Incumbent
from planning.tolerance import margin

STEPS = 200
_TINY = 0.002  # the share of brute force's limits that costs less than a search
_PATIENCE = 5  # runs without a gain, after which more time is unlikely to help
_BOUND_ATTACKS = 32
_BOUND_STEPS = 200


class Refined:
    """Improves on Algorithm 1 and greedy, judging every plan by its worst case.

    A step is one sweep over the robots. With `steps` alone, or neither option, a seed repeats
    exactly. With `time_limit` [s] alone, it searches until then or until it stops gaining.
    """

    def __init__(self, steps: int | None = None, time_limit: float | None = None) -> None:
        self._steps = None if steps is None else checks.whole("steps", steps)
        self._time_limit = checks.optional_positive("time_limit", time_limit)

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        deadline = Deadline.after(self._time_limit)
        if self._steps is None and self._time_limit is not None:
            runs = longer_runs()
        else:
            runs = [STEPS if self._steps is None else self._steps]
        return refine(problem, runs, rng, deadline)


def longer_runs() -> Iterable[int]:
    return (int(STEPS * 1.3**run) for run in itertools.count())


def refine(
    problem: Problem, runs: Iterable[int], rng: np.random.Generator, deadline: Deadline
) -> Plan:
    incumbent = first_plans(problem, rng, deadline)
    return enumerated(problem, incumbent, deadline) or search(
        problem, incumbent, runs, rng, deadline
    )


def first_plans(problem: Problem, rng: np.random.Generator, deadline: Deadline) -> Incumbent:
    """Algorithm 1's plan, however late it is; and greedy's."""
    starts = [Resilient().plan(problem, rng)]
    if problem.alpha and not deadline.passed:
        starts.append(Greedy().plan(problem, rng))
    return Incumbent(problem, [np.array(start.trajectories) for start in starts], deadline)


def enumerated(problem: Problem, incumbent: Incumbent, deadline: Deadline) -> Plan | None:
    """The optimum by brute force, if that is quick. The incumbent's plan wins a tie."""
    if not is_enumerable([len(own) for own in problem.options], problem.alpha, _TINY):
        return None
    if (table := worst_cases(problem, deadline.share(0.5))) is None:
        return None
    optimum = float(table.max())
    chosen = incumbent.best if _reaches(incumbent, optimum) else best_of(problem, table)
    return Plan(chosen, optimum, optimal=True)


def search(
    problem: Problem,
    incumbent: Incumbent,
    runs: Iterable[int],
    rng: np.random.Generator,
    deadline: Deadline,
) -> Plan:
    """Search once for each number of steps in `runs`, then bound the optimum."""
    bound, searching = lone_ceiling(problem), deadline.share(0.85)
    searcher, idle = Search(problem, incumbent, rng, searching), 0
    for steps in runs:
        if searching.passed or idle == _PATIENCE or _reaches(incumbent, bound):
            break
        before = incumbent.value
        searcher.run(steps)
        idle = 0 if incumbent.value > before else idle + 1
    attacks = incumbent.survivors(_BOUND_ATTACKS)
    if not _reaches(incumbent, bound):
        bound = ceiling(problem, incumbent.best, attacks, _BOUND_STEPS, deadline.share(0.4))
    incumbent.settle(deadline)
    return Plan(incumbent.best, max(bound, incumbent.value), optimal=_reaches(incumbent, bound))


def _reaches(incumbent: Incumbent, bound: float) -> bool:
    return incumbent.value >= bound - margin(bound)
