"""The worst attack as an integer program."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from planning import highs
from planning.arrays import BoolArray, FloatArray, IntArray, SparseArray, sums_by
from planning.attackers.exact.removal import BestRemoval, RemovalProblem
from planning.deadline import Deadline

# What a solve costs before it branches, counted in nodes: a fixed part, and one that grows.
_ROOT_NODES = 100
_ROOT_NODES_PER_ENTRY = 0.002


def program(
    removal: RemovalProblem, start: BoolArray, max_entries: int, deadline: Deadline
) -> BestRemoval:
    """Improve on the attack that leaves `start` alive. A node costs the matrix's entries.

    One binary for each robot says that it survives. One variable for each group is the share of
    its value that is left, held up by linear floors. The first floors are exact for coverage. For
    other objectives, those that a solution shows to be missing are added and it is solved again.
    """
    model = _Model(removal)
    best, best_value, floor = start, removal.value(start), -math.inf
    model.tighten(start, np.zeros(len(model.ranges)))
    while (nodes := max_entries // model.entries - model.root_nodes) > 0:
        solution = model.solve(nodes, deadline)
        max_entries -= (solution.nodes + model.root_nodes) * model.entries
        floor = max(floor, model.least + solution.bound / model.scale)
        if solution.x is None:
            break
        alive = solution.x[: removal.robot_count] > 0.5
        if (value := removal.value(alive)) < best_value:
            best, best_value = alive, value
        if not solution.finished:
            break
        shares = solution.x[removal.robot_count :]
        if best_value <= floor + highs.TOLERANCE / model.scale or not model.tighten(alive, shares):
            return BestRemoval(best, best_value, True)
    return BestRemoval(best, min(floor, best_value), False)


class _Model:
    def __init__(self, removal: RemovalProblem) -> None:
        self._removal = removal
        firsts, self._group_of = removal.groups
        nobody = np.zeros(removal.robot_count, dtype=bool)
        self.least = removal.value(nobody)
        self._bare = removal.worths(nobody)
        self.ranges = self._gained(~nobody)  # (groups,) from no survivor to all
        self.scale = highs.scale_for(float(self.ranges.sum()))
        self._ranks = np.argsort(np.argsort(-removal.exposure, kind="stable"))
        self._floors: list[SparseArray] = []
        self._tightened: set[tuple[int, bytes]] = set()
        places = np.arange(len(removal.slots)) - removal.starts[removal.slots]
        for place in range(removal.degrees.max()):
            self._add(places == place, np.flatnonzero(removal.degrees[firsts] > place))

    @property
    def entries(self) -> int:
        return int(sum(rows.nnz for rows in self._floors))

    @property
    def root_nodes(self) -> int:
        return _ROOT_NODES + int(_ROOT_NODES_PER_ENTRY * self.entries)

    def tighten(self, alive: BoolArray, shares: FloatArray) -> bool:
        """Add floors that are exact for these survivors where `shares` are too low, if anywhere."""
        removal = self._removal
        if removal.objective.is_coverage:
            return False
        short = self._gained(alive) / self.ranges > shares + highs.TOLERANCE
        fresh = {(group, alive.tobytes()) for group in np.flatnonzero(short).tolist()}
        fresh -= self._tightened
        self._tightened |= fresh
        self._add(alive[removal.robots], np.array(sorted(group for group, _ in fresh), np.intp))
        return bool(fresh)

    def solve(self, nodes: int, deadline: Deadline) -> highs.Solution:
        count = self._removal.robot_count
        cost = np.concatenate([np.zeros(count), self.scale * self.ranges])
        team = sparse.csr_array((np.arange(len(cost)) < count)[None], dtype=float)
        rows = sparse.vstack([team, *self._floors], format="csr")
        low, high = np.full(rows.shape[0], -np.inf), np.zeros(rows.shape[0])
        low[0] = high[0] = count - self._removal.budget
        return highs.minimise(cost, rows, (low, high), (0, 1), count, deadline, nodes)

    def _gained(self, alive: BoolArray) -> FloatArray:
        return sums_by(self._group_of, self._removal.worths(alive) - self._bare, 0)

    def _add(self, first: BoolArray, groups: IntArray) -> None:
        """One floor for each of the groups, from the chain in which these entries join first."""
        removal = self._removal
        owners = self._group_of[removal.slots]
        gains = removal.chain(self._ranks + len(first) * ~first) / self.ranges[owners]
        shape = len(self.ranges), removal.robot_count
        shares = sparse.csr_array((gains, (owners, removal.robots)), shape)
        rows = sparse.hstack([shares, -sparse.eye_array(shape[0])], format="csr")[groups]
        rows.eliminate_zeros()
        self._floors.append(rows)
