"""Changes a plan so that cameras in doubt fly where a trusted one can check them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

import planning
from perception.arrays import FloatArray, IntArray
from perception.defence import Verdict
from sim.mission.problems import Coverage, RoundProblem
from sim.mission.situation import Situation

_ENOUGH = 1.0  # for a check [targets seen by two cameras at once]
_ROUTINE = 0.2  # of the cost of checking a suspicion, for a camera that is merely due
_APPROACH = 1e-3  # worth of ending nearer to a witness, where no leg meets one [targets/m]


def with_checks(
    chosen: Sequence[int],
    posed: RoundProblem,
    situation: Situation,
    cost: float,
) -> list[int]:
    """Believed cameras are checked for at most the share `cost` of the plan's value.

    A camera that is held back adds nothing to that value, so it joins a witness for free.
    """
    verdict, problem, plan = situation.verdict, posed.problem, np.array(chosen)
    if verdict == Verdict():
        return list(chosen)
    held_back = np.array([drone in verdict.held_back for drone in situation.drones])
    robots = {drone: robot for robot, drone in enumerate(situation.drones)}
    costs = dict.fromkeys(verdict.suspected, cost) | dict.fromkeys(
        verdict.unchecked, _ROUTINE * cost
    )
    due = {robots[camera]: share for camera, share in costs.items() if camera in robots}
    if held_back.all():
        return list(chosen)
    witnesses, overlap = np.flatnonzero(~held_back), _Overlap(posed.coverage, situation)

    if len(witnesses) > 1 and cost > 0:
        budget = _Budget(problem, plan)
        for robot, share in due.items():
            others = witnesses[witnesses != robot]
            own = problem.options[robot]
            met = overlap.of(own, plan[others]).max(axis=1) >= _ENOUGH
            if plan[robot] in own[met]:
                continue
            theirs = np.concatenate([problem.options[other] for other in others])
            changes = [*own[met], *theirs[overlap.of(plan[[robot]], theirs)[0] >= _ENOUGH]]
            plans = [p for change in changes if (p := problem.switched(plan, change)) is not None]
            plan = max(budget.within(share, plans), key=budget.guaranteed, default=plan)

    ends = situation.candidates.ends
    for robot in np.flatnonzero(held_back).tolist():
        own, theirs = problem.options[robot], plan[witnesses]
        gaps = np.linalg.norm(ends[own, None] - ends[theirs], axis=2)
        for leg in own[np.argsort((_APPROACH * gaps - overlap.of(own, theirs)).min(axis=1))]:
            other = problem.switched(plan, leg)
            if other is not None and (other[witnesses] == theirs).all():
                plan = other
                break
    return [int(trajectory) for trajectory in plan]


class _Budget:
    """What a changed plan must keep of the planner's, under the worst attack and under none.

    The worst case alone would let the best drone, which it takes for lost, fly anywhere for free.
    """

    def __init__(self, problem: planning.Problem, planned: IntArray) -> None:
        self._problem, self._planned = problem, planned
        self._attacked = cache(partial(planning.attack, problem, attacker="greedy_loss"))

    def within(self, share: float, plans: list[IntArray]) -> list[IntArray]:
        """Those that give up at most this share of either value."""
        if not plans:
            return []
        whole, *values = self._problem.objective.values(np.array([self._planned, *plans]))
        return [
            plan
            for plan, value in zip(plans, values, strict=True)
            if value >= (1 - share) * whole
            and self.guaranteed(plan) >= (1 - share) * self.guaranteed(self._planned)
        ]

    def guaranteed(self, plan: IntArray) -> float:
        return self._attacked(tuple(plan.tolist())).value


class _Overlap:
    def __init__(self, coverage: Coverage, situation: Situation) -> None:
        seen = coverage.detections
        self._seen = seen.p.toarray() * np.sqrt(seen.weights)
        self._paths = situation.paths / situation.footprint

    def of(self, rows: IntArray, columns: IntArray) -> FloatArray:
        """About how many targets each pair of trajectories sees at the same time.

        That is those that both see, by how much the footprints overlap when they are closest.
        """
        common = self._seen[rows] @ self._seen[columns].T
        gaps = np.abs(self._paths[rows, None] - self._paths[columns])
        sides = np.maximum(1 - gaps, 0)
        shares = (sides[..., 0] * sides[..., 1]).max(axis=2)
        return np.asarray(common * np.minimum(3 * shares, 1))
