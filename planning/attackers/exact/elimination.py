"""Dynamic programming over the graph of robots that share a column.

Robots are eliminated one by one. Each leaves a table: for every fate of its remaining neighbours
and every number of victims so far, the least value left. The work is exponential only in the
number of those neighbours, which stays small when footprints are local.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field

import numpy as np

from planning.arrays import BoolArray, FloatArray, IntArray
from planning.attackers.exact.removal import BestRemoval, RemovalProblem
from planning.deadline import Deadline

_MAX_AXES = 20
_MAX_ROBOTS = 3000  # past this, merely finding an order is slow


@dataclass
class _Bucket:
    """The tables that are summed as one robot is eliminated."""

    scope: list[int]  # that robot and its neighbours, in order of elimination
    children: list[_Bucket] = field(default_factory=list)
    # Of shape (victims, cells), a cell being one fate of the scope, in binary with 1 for alive.
    parts: list[FloatArray] = field(default_factory=list)  # one for each child
    sums: list[FloatArray] = field(default_factory=list)  # of all that precedes each part
    # Of shape (victims, cells / 2), as the robot itself is gone.
    least: FloatArray = field(init=False)
    spared: BoolArray = field(init=False)


def eliminate(removal: RemovalProblem, max_cells: int, deadline: Deadline) -> BestRemoval | None:
    """The worst attack, or None if it takes more table cells or more time than allowed."""
    if removal.robot_count > _MAX_ROBOTS or np.exp2(removal.degrees.clip(max=60)).sum() > max_cells:
        return None
    scopes = _scopes(removal)
    buckets = _buckets(removal, scopes, max_cells)
    if buckets is None:
        return None
    turn = {bucket.scope[0]: place for place, bucket in enumerate(buckets)}
    factors: list[list[tuple[list[int], FloatArray]]] = [[] for _ in buckets]
    for scope, table in zip(scopes, _tables(removal), strict=True):
        axes = sorted(range(len(scope)), key=lambda axis: turn[scope[axis]])
        factors[turn[scope[axes[0]]]].append((scope, table.transpose(axes)))
    for bucket, own in zip(buckets, factors, strict=True):
        if deadline.passed:
            return None
        _fill(bucket, own, removal.budget)
    alive = _trace(buckets[-1], removal)
    return BestRemoval(alive, removal.value(alive), True)


def _scopes(removal: RemovalProblem) -> list[list[int]]:
    robots, firsts = removal.robots.tolist(), removal.groups[0]
    spans = zip(removal.starts[firsts].tolist(), removal.degrees[firsts].tolist(), strict=True)
    return [robots[start : start + degree] for start, degree in spans]


def _tables(removal: RemovalProblem) -> list[FloatArray]:
    """Each group's value for every fate of its watchers, with one axis for each."""
    tables: dict[int, FloatArray] = {}
    group_of = removal.groups[1]
    by_group = np.argsort(group_of, kind="stable")
    for degree in np.unique(removal.degrees).tolist():
        slots = by_group[removal.degrees[by_group] == degree]
        fates = np.arange(2**degree) >> np.arange(degree)[::-1, None] & 1
        exposure = removal.exposure[removal.starts[slots, None] + np.arange(degree)]
        totals = removal.base[slots, None] + exposure @ fates
        worths = removal.objective.worth(totals, removal.columns[slots, None])
        groups, firsts = np.unique(group_of[slots], return_index=True)
        summed = np.add.reduceat(worths, firsts).reshape(-1, *[2] * degree)
        tables.update(zip(groups.tolist(), summed, strict=True))
    return [tables[group] for group in range(len(tables))]


def _buckets(
    removal: RemovalProblem, scopes: list[list[int]], max_cells: int
) -> list[_Bucket] | None:
    """Children first, by fewest links added. The last joins the connected components."""
    root = removal.robot_count  # a robot that watches nothing, and is never a victim
    neighbours: list[set[int]] = [{robot} for robot in range(root)]
    for scope in scopes:
        for robot in scope:
            neighbours[robot].update(scope)

    def cost(robot: int) -> tuple[int, int]:
        """The links that eliminating this robot would add, twice; and its table's axes."""
        near = neighbours[robot]
        if len(near) > _MAX_AXES:
            return _MAX_AXES**2, len(near)
        return sum(len(near - neighbours[other]) for other in near), len(near)

    costs = [cost(robot) for robot in range(root)]
    heap = sorted(zip(costs, range(root), strict=True))
    turn: dict[int, int] = {}
    while heap:
        listed, robot = heapq.heappop(heap)
        if robot in turn or listed != costs[robot]:
            continue
        if len(neighbours[robot]) > _MAX_AXES:
            return None
        turn[robot] = len(turn)
        others = neighbours[robot] - {robot}
        for other in others:
            neighbours[other] |= others
            neighbours[other].remove(robot)
        for other in others:
            costs[other] = cost(other)
            heapq.heappush(heap, (costs[other], other))
    buckets = [_Bucket(sorted(neighbours[robot], key=turn.__getitem__)) for robot in turn]
    buckets.append(_Bucket([root]))
    lengths, cells = [1] * len(buckets), 0  # of each bucket's axis of victims so far
    for place, bucket in enumerate(buckets[:-1]):
        parent = turn[bucket.scope[1]] if len(bucket.scope) > 1 else root
        buckets[parent].children.append(bucket)
        length = min(lengths[place], removal.budget) + 1
        cells += (lengths[parent] + 2) * length << len(buckets[parent].scope)
        cells += 4 * length << len(bucket.scope)
        lengths[parent] = min(lengths[parent] + length - 1, removal.budget + 1)
    return buckets if cells <= max_cells else None


def _fill(bucket: _Bucket, factors: list[tuple[list[int], FloatArray]], budget: int) -> None:
    def shape(scope: list[int]) -> list[int]:
        return [2 if robot in scope else 1 for robot in bucket.scope]

    total = np.zeros([1, *shape(bucket.scope)])
    for scope, table in factors:
        total += table.reshape(shape(scope))
    full, total = total.shape[1:], total.reshape(1, -1)
    for child in bucket.children:
        part = np.empty((len(child.least), *full))
        part[:] = child.least.reshape(-1, *shape(child.scope))
        bucket.parts.append(part.reshape(len(part), -1))
        bucket.sums.append(total)
        total = _convolve(total, bucket.parts[-1], budget)
    dead, alive = np.full((2, len(total) + 1, total.shape[1] // 2), np.inf)
    dead[1:], alive[:-1] = total[:, : dead.shape[1]], total[:, dead.shape[1] :]
    bucket.spared = alive < dead
    bucket.least = np.minimum(alive, dead)[: budget + 1]


def _convolve(first: FloatArray, second: FloatArray, budget: int) -> FloatArray:
    """For each number of victims, the least sum over the ways to split it."""
    short, long = sorted((first, second), key=len)
    if len(short) == 1:
        return short + long
    result = np.full((min(len(short) + len(long) - 1, budget + 1), long.shape[1]), np.inf)
    for victims, row in enumerate(short):
        window = result[victims : victims + len(long)]
        np.minimum(window, row + long[: len(window)], out=window)
    return result


def _trace(root: _Bucket, removal: RemovalProblem) -> BoolArray:
    """Follow the best splits back from the last bucket."""
    alive = [1] * (removal.robot_count + 1)
    waiting = [(root, removal.budget)]
    while waiting:
        bucket, victims = waiting.pop()
        robot, *neighbours = bucket.scope
        cell = sum(alive[other] << bit for bit, other in enumerate(reversed(neighbours)))
        if bucket is not root:
            alive[robot] = int(bucket.spared[victims, cell])
        victims -= 1 - alive[robot]
        cell += alive[robot] << len(neighbours)
        for place in reversed(range(len(bucket.children))):
            part, rest = bucket.parts[place], bucket.sums[place]
            splits: IntArray = np.arange(
                max(victims - len(rest) + 1, 0), min(victims + 1, len(part))
            )
            split = int(splits[(part[splits, cell] + rest[victims - splits, cell]).argmin()])
            waiting.append((bucket.children[place], split))
            victims -= split
    return np.array(alive[:-1], dtype=bool)
