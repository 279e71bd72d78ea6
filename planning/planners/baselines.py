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
    """Each robot draws one of its trajectories uniformly.

    With conflicts it draws from those left, and hovers last, as crowded robots else mostly would.
    """

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        if problem.conflicts is None:
            return Plan([rng.choice(options) for options in problem.options], evaluations=0)
        draft = Draft(problem.conflicts)
        names = () if problem.situation is None else problem.situation.candidates.names
        hovers = {number for number, name in enumerate(names) if name == "hover"}
        for robot in rng.permutation(problem.robot_count):
            drawn = rng.permutation(problem.options[robot]).tolist()
            draft.take_first(sorted(drawn, key=hovers.__contains__))
        return Plan(draft.plan, evaluations=0)
