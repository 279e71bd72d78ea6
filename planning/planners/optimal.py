"""The exact max-min."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from planning import checks
from planning.deadline import Deadline
from planning.objectives.separable import SeparableObjective
from planning.planners.base import Plan
from planning.planners.refined import STEPS, enumerated, first_plans, longer_runs, search
from planning.problem import Problem
from planning.search.bounds import is_whole
from planning.search.incumbent import Incumbent
from planning.search.master import generate_constraints
from planning.search.tree import MAX_CELLS, branch_and_bound

Proof = Callable[[Problem, Incumbent, float, Deadline], float]

_PRECISION = 5e-7  # of the proof where f is not a count, as a share of the ceiling
_MAX_TREE_PLANS = 4**20  # past this, a coverage's linear relaxation repays its cost


class Optimal:
    """Proves the optimum, which can take very long beyond about twenty robots.

    If `time_limit` [s] ends first, the plan is the best found and has `optimal=False`.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        self._time_limit = checks.optional_positive("time_limit", time_limit)

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        deadline = Deadline.after(self._time_limit)
        incumbent = first_plans(problem, rng, deadline)
        if plan := enumerated(problem, incumbent, deadline):
            return plan
        small = math.prod(len(own) for own in problem.options) <= _MAX_TREE_PLANS
        proof = _proof_for(problem, small)
        searching = deadline.share(0.6) if proof else deadline
        plan = search(problem, incumbent, [STEPS] if small else longer_runs(), rng, searching)
        if plan.optimal or proof is None or plan.upper_bound is None:
            return plan
        return prove(problem, incumbent, plan.upper_bound, proof, deadline)


def prove(
    problem: Problem, incumbent: Incumbent, bound: float, proof: Proof, deadline: Deadline
) -> Plan:
    """Close the gap between the incumbent's best plan and a known ceiling."""
    if deadline.passed or incumbent.value == -math.inf:
        return Plan(incumbent.best, bound)
    whole = is_whole(problem)
    step = 1.0 if whole else _PRECISION * (abs(bound) or 1.0)
    untried = proof(problem, incumbent, step, deadline)
    bound = min(bound, float(np.floor(untried + 1e-3)) if whole else untried)
    proven = bound < incumbent.value + step
    return Plan(incumbent.best, incumbent.value if proven else bound, optimal=proven)


def _proof_for(problem: Problem, small: bool) -> Proof | None:
    """None where no proof could even be set up."""
    objective = problem.objective
    if not isinstance(objective, SeparableObjective):
        return branch_and_bound
    fits = len(problem.owners) * objective.column_count <= MAX_CELLS
    if objective.is_coverage and not (small and fits):
        return generate_constraints
    return branch_and_bound if fits else None
