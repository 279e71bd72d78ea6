"""Places discs in an arena so that none touch. Points are complex numbers, x + iy [m]."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from sim.errors import InputError

MAX_COUNT = 10_000
Points = NDArray[np.complex128]

_SPACING = 2.1  # least distance between centres at placement [radii]
_THROWS = 40  # batches of random points, before falling back on a grid


def as_rows(points: Points) -> FloatArray:
    """The same memory as (m, 2) rows of x and y."""
    return points.view(np.float64).reshape(-1, 2)


def close_pairs(points: Points, distance: float) -> IntArray:
    """Every pair (i, j), i < j, of points within `distance`, as (2, pairs)."""
    tree = KDTree(as_rows(points), balanced_tree=False, compact_nodes=False)
    pairs: IntArray = tree.query_pairs(distance, output_type="ndarray")
    return pairs.T


def scatter(count: int, arena: Box, radius: float, rng: np.random.Generator) -> Points:
    """Centres of `count` discs inside the arena: uniform at random, or on a grid if crowded."""
    room, spacing = arena.grown(-radius), _SPACING * radius
    columns, rows = np.maximum((room.high - room.low) // spacing + 1, 0).astype(int).tolist()
    if count > columns * rows:
        raise InputError(
            f"targets.count={count} is more than fit: arena.size={arena.x_max - arena.x_min:g} "
            f"holds {columns * rows} targets of scene.target_radius={radius:g}."
        )
    points = np.empty(0, dtype=complex)
    for _ in range(_THROWS):
        if len(points) < count:
            thrown = rng.uniform(room.low, room.high, (count, 2)).view(complex)[:, 0]
            points = admit(points, thrown, radius)
    if len(points) >= count:
        return points[:count]
    row, column = np.divmod(rng.choice(columns * rows, count, replace=False), columns)
    xs = np.linspace(room.x_min, room.x_max, columns)
    ys = np.linspace(room.y_min, room.y_max, rows)
    return np.asarray(xs[column] + 1j * ys[row])


def gather(
    groups: IntArray, spread: float, arena: Box, radius: float, rng: np.random.Generator
) -> Points:
    """Like `scatter`, but the discs of each group lie within about `spread` [m] of one place."""
    anywhere = scatter(len(groups), arena, radius, rng)  # refuses more than fit
    if not len(groups):
        return anywhere
    room = arena.grown(-radius)
    inner = arena.grown(-min(spread, *(arena.high - arena.low) / 2))
    count = int(groups.max()) + 1
    sites = rng.uniform(inner.low, inner.high, (_THROWS * count, 2)).view(complex)[:, 0]
    centres, apart = sites[:1], spread
    while len(centres) < count:  # as far apart as the arena allows, up to touching
        for batch in sites.reshape(_THROWS, count):
            centres = admit(centres, batch, apart)[:count]
        apart *= 0.8
        if apart < radius / 100:
            centres = sites[:count]
    points, placed = anywhere.copy(), np.zeros(len(groups), dtype=bool)
    for throw in range(10 * _THROWS):
        waiting = np.flatnonzero(~placed)
        area, turn = rng.random((2, len(waiting)))
        reach = spread * (0.8 + throw / _THROWS / 2) * np.sqrt(area)
        points[waiting] = centres[groups[waiting]] + reach * np.exp(2j * np.pi * turn)
        order = np.concatenate([np.flatnonzero(placed), waiting])
        placed[waiting] = room.contains(as_rows(points[waiting]))
        placed[order[close_pairs(points[order], _SPACING * radius)[1]]] = False
        if placed.all():
            return points
    return anywhere  # too crowded for groups to stand apart


def admit(placed: Points, candidates: Points, radius: float) -> Points:
    """`placed`, followed by the candidates that are clear of them and of earlier candidates."""
    points = np.concatenate([placed, candidates])
    _, later = close_pairs(points, _SPACING * radius)
    return np.delete(points, later[later >= len(placed)])


def along_edge(room: Box, shares: FloatArray) -> Points:
    """The points at these shares, 0 to 1, of the way round the box's edge."""
    xs = np.array([room.x_min, room.x_max, room.x_max, room.x_min, room.x_min])
    ys = np.array([room.y_min, room.y_min, room.y_max, room.y_max, room.y_min])
    corners = xs + 1j * ys
    walked = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(corners)))])
    return np.asarray(np.interp(shares * walked[-1], walked, corners))
