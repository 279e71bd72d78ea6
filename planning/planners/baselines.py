"""The paper's two baselines, which ignore the attack."""

from __future__ import annotations

import numpy as np

from planning.conflicts import Draft
from planning.planners.base import Plan
from planning.planners.resilient import Resilient
from planning.problem import Problem


class Greedy:
    """Adds the trajectory with the largest gain until every robot has one (Fisher et al.)."""

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        return Resilient().plan(problem.with_alpha(0), rng)


class Random:
    """Each robot draws one of its trajectories uniformly: with conflicts, one of those left."""

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        if problem.conflicts is None:
            return Plan([rng.choice(options) for options in problem.options], evaluations=0)
        draft = Draft(problem.conflicts)
        for robot in rng.permutation(problem.robot_count):
            draft.take_first(rng.permutation(problem.options[robot]))
        return Plan(draft.plan, evaluations=0)
