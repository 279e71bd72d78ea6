"""Constraint generation on HiGHS, for coverage.

The master problem asks for a better plan against the attacks met so far, and the attacker answers
each with new ones. Its variables are one binary for each trajectory, then the worst-case value,
then one for each set of surviving trajectories that watch a column: whether any of them is flown.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from planning import highs
from planning.arrays import BoolArray, FloatArray, IntArray, row_entries, set_keys, sums_by
from planning.attackers.base import survivors_of
from planning.attackers.swaps import Swaps
from planning.deadline import Deadline
from planning.objectives.separable import SeparableObjective
from planning.problem import Problem
from planning.search.incumbent import Incumbent

_SEED_ATTACKS = 32  # from which new ones are found by swaps
_NEW_ATTACKS = 4  # for each plan, beside the worst
_GAP = 1.0  # any plan that reaches the target will do


def generate_constraints(
    problem: Problem, incumbent: Incumbent, step: float, deadline: Deadline
) -> float:
    """Offer the incumbent every plan that leads by `step`. Returns a ceiling on the rest."""
    master, ceiling = _Master(problem), np.inf
    chosen: IntArray | None = incumbent.best
    seeds = incumbent.survivors(_SEED_ATTACKS)
    while chosen is not None and not deadline.passed:
        hit = incumbent.prove(chosen, deadline)
        target = incumbent.value + step
        if hit.value >= target:  # a limit stopped the attacker, so this plan cannot be ruled out
            break
        master.exclude(chosen)
        worst = survivors_of([hit.robots], problem.robot_count)
        swapped = Swaps(problem.objective, chosen, deadline).descend(seeds, problem.alpha)
        swapped = np.unique(swapped, axis=1)
        values = problem.values_after(chosen, swapped)
        strongest = np.argsort(values, kind="stable")[:_NEW_ATTACKS]
        for alive in np.hstack([worst, swapped[:, strongest[values[strongest] < target]]]).T:
            master.guard_against(alive)
        seeds = np.hstack([worst, seeds])[:, :_SEED_ATTACKS]
        chosen, found = master.solve(target, deadline)
        ceiling = min(ceiling, found)
    return ceiling


class _Master:
    def __init__(self, problem: Problem) -> None:
        assert isinstance(problem.objective, SeparableObjective)
        self._objective, self._owners = problem.objective, problem.owners
        self._scale = highs.scale_for(float(problem.singles.max()) * problem.robot_count)
        self._value = len(problem.owners)  # the number of that variable
        self._watched: dict[int, int] = {}  # the variable of each set; attacks share many
        self._attacks: set[bytes] = set()
        count = problem.robot_count
        self._rows: list[tuple[IntArray, IntArray, FloatArray]] = []  # (row, variable, factor)
        self._limits: list[float] = []  # above each row
        self._add(problem.owners, np.arange(self._value), np.ones(self._value), [1] * count)
        if problem.conflicts is not None:
            pairs = problem.conflicts.pairs
            rows = np.arange(len(pairs)).repeat(2)
            self._add(rows, pairs.ravel(), np.ones(pairs.size), [1] * len(pairs))

    def guard_against(self, alive: BoolArray) -> None:
        if alive.tobytes() in self._attacks:
            return
        self._attacks.add(alive.tobytes())
        offered = np.flatnonzero(alive[self._owners])
        places, columns, exposure = row_entries(self._objective.exposure, offered)
        order = np.argsort(columns, kind="stable")
        flights, weights = offered[places[order]], self._objective.worth(exposure, columns)[order]
        _, starts, slots = np.unique(columns[order], return_index=True, return_inverse=True)
        robots = self._owners[flights]
        shared = sums_by(slots, robots != robots[starts][slots], 0) > 0
        known, variables = self._width, np.zeros(len(starts), dtype=np.intp)
        keys = set_keys(flights, starts, self._value)[shared].tolist()
        variables[shared] = [self._watched.setdefault(key, self._width) for key in keys]

        fresh = np.zeros(len(starts), dtype=bool)
        distinct, firsts = np.unique(variables, return_index=True)
        fresh[firsts[distinct >= known]] = True
        rows, entries = np.cumsum(fresh) - 1, fresh[slots]
        self._add(  # watched <= the number of its trajectories that are flown
            np.concatenate([rows[fresh], rows[slots[entries]]]),
            np.concatenate([variables[fresh], flights[entries]]),
            np.concatenate([np.ones(fresh.sum()), -np.ones(entries.sum())]),
            [0] * int(fresh.sum()),
        )
        lone = ~shared[slots]  # a column that one robot watches is linear in its choice
        terms = np.concatenate([[self._value], flights[lone], variables[shared]])
        worths = self._scale * np.concatenate([weights[lone], weights[starts][shared]])
        self._add(np.zeros_like(terms), terms, np.concatenate([[1], -worths]), [0])

    def exclude(self, chosen: IntArray) -> None:
        """Rule out one plan, so that no rounding can bring it back."""
        self._add(np.zeros_like(chosen), chosen, np.ones(len(chosen)), [len(chosen) - 1])

    def solve(self, target: float, deadline: Deadline) -> tuple[IntArray | None, float]:
        """A plan that reaches `target` here, if one is found; and a ceiling on all such plans."""
        rows, variables, factors = map(np.concatenate, zip(*self._rows, strict=True))
        high = np.array(self._limits, dtype=float)
        low = np.where(np.arange(len(high)) <= self._owners.max(), 1, -np.inf)
        matrix = sparse.csr_array((factors, (rows, variables)), (len(high), self._width))
        cost, floors, tops = np.zeros(self._width), np.zeros(self._width), np.ones(self._width)
        cost[self._value], floors[self._value], tops[self._value] = -1, target * self._scale, np.inf
        found = highs.minimise(
            cost, matrix, (low, high), (floors, tops), self._value, deadline, gap=_GAP
        )
        ceiling = -found.bound / self._scale
        if found.x is None:
            return None, ceiling
        chosen = np.flatnonzero(found.x[: self._value] > 0.5)
        return chosen[np.argsort(self._owners[chosen])], ceiling

    @property
    def _width(self) -> int:
        return self._value + 1 + len(self._watched)

    def _add(
        self, rows: IntArray, variables: IntArray, factors: FloatArray, limits: list[float]
    ) -> None:
        self._rows.append((rows + len(self._limits), variables, factors))
        self._limits += limits
