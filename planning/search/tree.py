"""Branch and bound over the robots' choices, against attacks that are generated as needed.

A node says which trajectories each robot may still take. Under one attack, by submodularity, no
plan below it beats f of the decided survivors plus each undecided survivor's largest gain. A
trajectory is struck out if that falls short of the best plan under any attack met so far.
"""

from __future__ import annotations

import numpy as np

from planning.arrays import BoolArray, FloatArray, IntArray
from planning.attackers.base import survivors_of
from planning.conflicts import Conflicts
from planning.deadline import Deadline
from planning.objectives.separable import SeparableObjective
from planning.problem import Problem
from planning.search.incumbent import Incumbent

MAX_CELLS = 5 * 10**6  # trajectories times columns: the tree works on dense rows
_FIRST_ATTACKS = 24
_CELLS_AT_ONCE = 100_000  # nodes times attacks times columns


def branch_and_bound(
    problem: Problem, incumbent: Incumbent, step: float, deadline: Deadline
) -> float:
    """Offer the incumbent every plan that leads by `step`. Returns a ceiling on the rest."""
    return _Tree(problem, incumbent, step, deadline).search()


class _Tree:
    """Nodes come in batches, as masks of shape (nodes, robots, places)."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, step: float, deadline: Deadline
    ) -> None:
        self._problem, self._incumbent, self._step, self._deadline = (
            problem,
            incumbent,
            step,
            deadline,
        )
        counts = np.bincount(problem.owners)
        self._root = np.arange(counts.max()) < counts[:, None]
        self._numbers = np.zeros(self._root.shape, dtype=np.intp)  # of the trajectories
        self._numbers[self._root] = np.concatenate(problem.options)
        self._alive = incumbent.survivors(_FIRST_ATTACKS)  # (robots, attacks)
        self._columns = np.zeros(0, np.intp)
        if isinstance(problem.objective, SeparableObjective):
            self._columns = np.unique(problem.objective.exposure.indices)
            self._rows = problem.objective.exposure[:, self._columns].toarray()

    def search(self) -> float:
        stack, doubt = [(self._root[None], np.full(1, np.inf))], -np.inf
        while stack:
            batch = 1
            if len(self._columns):
                cells = max(len(self._columns), self._root.size) * self._alive.shape[1]
                batch += _CELLS_AT_ONCE // cells
            nodes, ceilings = stack.pop()
            while stack and len(nodes) < batch:
                nodes, ceilings = map(
                    np.concatenate, zip(stack.pop(), (nodes, ceilings), strict=True)
                )
            if len(nodes) > batch:
                stack.append((nodes[:-batch], ceilings[:-batch]))
            children, child_ceilings = self._expand(nodes[-batch:])
            if self._deadline.passed:
                stack.append((nodes, ceilings))
                break
            if self._problem.conflicts is not None:
                possible = self._strike_conflicts(children, self._problem.conflicts)
                children, child_ceilings = children[possible], child_ceilings[possible]
            whole = (children.sum(axis=2) == 1).all(axis=1)
            for leaf in children[whole][::-1]:
                doubt = max(doubt, self._try(self._numbers[leaf]))
            if not whole.all():
                stack.append((children[~whole], child_ceilings[~whole]))
        return float(max([doubt, *(ceilings.max() for _, ceilings in stack)]))

    def _strike_conflicts(self, nodes: BoolArray, conflicts: Conflicts) -> BoolArray:
        """Strike out, in place, what decided robots rule out. Which nodes still hold a plan?"""
        while True:
            flown = np.zeros((len(conflicts.owners), len(nodes)), dtype=bool)
            decided = nodes & (nodes.sum(axis=2) == 1)[..., None]
            flown[self._numbers[self._root]] = decided[:, self._root].T
            struck = nodes & (conflicts.matrix @ flown).T[:, self._numbers]
            if not struck.any():
                return np.asarray(np.all(nodes.any(axis=2), axis=1))
            nodes &= ~struck

    def _try(self, chosen: IntArray) -> float:
        """Attack a plan unless a known attack refutes it. Returns its ceiling if still in doubt."""
        problem, incumbent = self._problem, self._incumbent
        value = np.inf
        if not self._deadline.passed:
            value = problem.values_after(chosen, self._alive).min()
        if value >= incumbent.value + self._step and not self._deadline.passed:
            hit = incumbent.prove(chosen, self._deadline)
            self._alive = np.hstack([self._alive, survivors_of([hit.robots], len(chosen))])
            value = hit.value
        return value if value >= incumbent.value + self._step else -np.inf

    def _expand(self, nodes: BoolArray) -> tuple[BoolArray, FloatArray]:
        """The children that may hold a better plan, the most promising last; and their ceilings."""
        decided = nodes.sum(axis=2) == 1
        robots, places = np.nonzero((nodes & ~decided[..., None]).any(axis=0))
        flown = self._numbers[np.arange(nodes.shape[1]), nodes.argmax(axis=2)]
        values, found = self._gains(flown, decided, self._numbers[robots, places])
        varied, slots = np.unique(robots, return_inverse=True)
        if not len(varied):
            return nodes, values.min(axis=1)
        gains = np.zeros((len(varied), nodes.shape[2], *values.shape))
        gains[slots, places] = found * (self._alive[robots, None] & ~decided.T[robots, :, None])
        allowed = nodes[:, varied].transpose(1, 2, 0)  # (robots, places, nodes)
        for _ in range(2):  # each strike lowers the other trajectories' ceilings
            best = (gains * allowed[..., None]).max(axis=1)
            ceilings = (gains + (values + best.sum(axis=0) - best)[:, None]).min(axis=3)
            allowed = allowed & (ceilings >= self._incumbent.value + self._step)
        counts = allowed.sum(axis=1)
        # Branch where much is to gain from few trajectories.
        pivots = np.where(counts > 1, best.mean(axis=2) / np.maximum(counts, 1), -1).argmax(axis=0)
        every = np.arange(len(nodes))
        parents, picks = np.nonzero(allowed[pivots, :, every] & counts.all(axis=0)[:, None])
        children = nodes[parents]
        children[:, varied] = allowed.transpose(2, 0, 1)[parents]
        only = np.arange(nodes.shape[2]) == picks[:, None]
        children[np.arange(len(parents)), varied[pivots[parents]]] = only
        reach = ceilings[pivots[parents], picks, parents]
        order = np.argsort(reach, kind="stable")
        return children[order], reach[order]

    def _gains(
        self, flown: IntArray, decided: BoolArray, others: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """f of the decided survivors, (nodes, attacks); and what each of `others` adds to it."""
        objective, shape = self._problem.objective, (len(flown), self._alive.shape[1])
        if isinstance(objective, SeparableObjective):
            rows = (self._rows[flown] * decided[..., None]).transpose(2, 0, 1)
            totals = rows.reshape(-1, len(self._alive)) @ self._alive.astype(float)
            totals = totals.reshape(len(self._columns), shape[0] * shape[1])
            values = objective.worth(totals, self._columns[:, None]).sum(axis=0)
            gains = objective.rises(totals, self._rows[others], self._columns)
            return values.reshape(shape), gains.reshape(-1, *shape)
        values, gains = np.zeros(shape), np.zeros((len(others), *shape))
        for node, attack in np.ndindex(shape):
            kept = flown[node, decided[node] & self._alive[:, attack]]
            values[node, attack] = objective.values(kept[None])[0]
            for place in np.flatnonzero(self._alive[self._problem.owners[others], attack]):
                if self._deadline.passed:
                    return values, gains
                more = objective.values(np.append(kept, others[place])[None])[0]
                gains[place, node, attack] = more - values[node, attack]
        return values, gains
