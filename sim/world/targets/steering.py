"""How ground vehicles keep clear of walls and of each other. Vectors are complex, x + iy."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.compiled import compiled
from sim.world.targets.placement import Points, as_rows, close_pairs


@compiled
def steer(
    points: Points,
    headings: FloatArray,
    wishes: Points,
    strides: FloatArray,
    leaving: BoolArray,
    drifts: FloatArray,
    corners: FloatArray,
    radius: float,
    reach: float,
    avoidance: float,
    sharpest_turn: float,
    turns: FloatArray,
    moves: Points,
) -> None:
    """Fill in one step's `turns` [rad] and `moves` [m], each at most its stride long.

    `corners`, (2, 2), bound the room. Those that are `leaving` do not avoid its walls.
    """
    room, neighbours = Box(*corners.ravel().tolist()), Neighbours(points, radius, reach)
    walls = push_from_walls(points, room, reach)
    walls[leaving] = 0
    wishes = wishes + avoidance * (walls + neighbours.push())
    steering = np.angle(wishes * np.exp(-1j * headings))
    turns[:] = np.minimum(np.maximum(steering, -sharpest_turn), sharpest_turn) + drifts
    free = clamp(points + strides * np.exp(1j * (headings + turns / 2)), room) - points
    moves[:] = free * neighbours.safe_shares(free)


@compiled
def part_way(
    points: Points,
    headings: FloatArray,
    moves: Points,
    turns: FloatArray,
    share: float,
    corners: FloatArray,
    positions: FloatArray,
    facing: FloatArray,
) -> None:
    """Fill in the `positions`, (m, 2), and `facing`, from -pi to pi, after a share of the step."""
    positions[:] = np.minimum(np.maximum(as_rows(points + share * moves), corners[0]), corners[1])
    facing[:] = (headings + share * turns + np.pi) % (2 * np.pi) - np.pi


def clamp(points: Points, box: Box) -> Points:
    """The nearest point of the box to each point."""
    rows = np.minimum(np.maximum(as_rows(points), box.low), box.high)
    return rows.view(np.complex128)[:, 0]


def push_from_walls(points: Points, room: Box, reach: float) -> Points:
    """An inward push on each axis, from 0 at `reach` from a wall to 1 at the wall."""
    return (clamp(points, room.grown(-reach)) - points) / reach


class Neighbours:
    """The ordered pairs of discs whose rims are within `reach` of each other."""

    def __init__(self, points: Points, radius: float, reach: float) -> None:
        pairs = close_pairs(points, 2 * radius + reach)
        self._count, self._reach = len(points), reach
        self._own = pairs.ravel()
        offsets = points[pairs[::-1].ravel()] - points[self._own]
        distances = np.abs(offsets)
        self._towards = offsets / distances
        self._gaps = np.maximum(distances - 2 * radius, 0.0)

    def push(self) -> Points:
        """Each disc's summed push away from the others: 0 at `reach`, 1 on touching."""
        total = np.zeros(self._count, dtype=complex)
        np.add.at(total, self._own, self._towards * (self._gaps / self._reach - 1))
        return total

    def safe_shares(self, moves: Points) -> FloatArray:
        """How much of its move, at most `reach` / 2 long, each disc may make.

        Each takes under half of the gap to each neighbour, so the two stay on their own sides of
        the line between them, whatever the other does.
        """
        approach = (moves[self._own] * self._towards.conj()).real
        allowed = 0.45 * self._gaps
        tight = approach > allowed
        shares = np.ones(self._count)
        np.minimum.at(shares, self._own[tight], allowed[tight] / approach[tight])
        return shares
