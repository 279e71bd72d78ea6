"""The planners of Ishat-E-Rabban and Tokekar, "Failure-Resilient Coverage Maximization"."""

from __future__ import annotations

import itertools

import numpy as np

from planning import checks
from planning.arrays import IntArray
from planning.attackers.base import Attack
from planning.attackers.heuristics import costliest_losses
from planning.conflicts import Draft
from planning.deadline import Deadline
from planning.planners.base import Plan
from planning.problem import Problem
from planning.tolerance import margin


class OrderedGreedy:
    """Robots choose greedily in turn, those whose trajectories together see least going first.

    With `local_search`, one robot at a time then switches trajectory if that raises the value
    under the `greedy_loss` attack. It ends when none can, after `steps` trials, or at
    `time_limit` [s]. That attack is a heuristic, so the true worst case may fall.
    """

    def __init__(
        self, local_search: bool = False, steps: int = 5000, time_limit: float | None = None
    ) -> None:
        if local_search not in (True, False):
            raise ValueError(f"local_search={local_search!r} must be True or False.")
        self._local_search = local_search
        self._steps = checks.whole("steps", steps)
        self._time_limit = checks.optional_positive("time_limit", time_limit)

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        deadline = Deadline.after(self._time_limit)
        reaches = [problem.objective.values(own[None])[0] for own in problem.options]
        selection = problem.objective.selection()
        chosen = np.zeros(problem.robot_count, dtype=np.intp)
        draft = None if problem.conflicts is None else Draft(problem.conflicts)
        for robot in np.argsort(reaches, kind="stable"):
            ranked = sorted(problem.options[robot].tolist(), key=selection.gain, reverse=True)
            chosen[robot] = best = ranked[0] if draft is None else draft.take_first(ranked)
            selection.add(best)
        if self._local_search:
            return Plan(_climb(problem, chosen, self._steps, deadline))
        return Plan(chosen, evaluations=problem.robot_count + len(problem.owners))


def _climb(problem: Problem, chosen: IntArray, steps: int, deadline: Deadline) -> IntArray:
    def score(plan: IntArray) -> float:
        victims = itertools.takewhile(
            lambda _: not deadline.passed, costliest_losses(problem, plan)
        )
        return Attack.on(problem, plan, list(victims)).value

    value, untried = score(chosen), len(problem.owners)
    for trajectory in itertools.cycle(range(len(problem.owners))):
        if not untried or not steps:
            break
        untried -= 1
        robot = problem.owners[trajectory]
        if chosen[robot] == trajectory:
            continue
        if (trial := problem.switched(chosen, trajectory)) is None:
            continue
        trial_value, steps = score(trial), steps - 1
        if deadline.passed:  # the attack may be incomplete
            break
        if trial_value > value + margin(value):
            chosen, value, untried = trial, trial_value, len(problem.owners)
    return chosen
