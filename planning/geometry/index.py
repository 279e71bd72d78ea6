"""Which boxes overlap which, without comparing every pair."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planning.arrays import FloatArray, IntArray
from planning.geometry.moves import EDGE

_FEW_PAIRS = 20_000  # are compared faster than a tree is built
_QUERIES_AT_ONCE = 256  # bounds the memory that a batch of pairs takes


@dataclass(frozen=True)
class Boxes:
    """Axis-aligned rectangles."""

    centres: FloatArray  # (n, 2) [m]
    halves: FloatArray  # (n, 2) half of each side [m]

    @classmethod
    def between(cls, corners: FloatArray, opposites: FloatArray, margin: float = 0.0) -> Boxes:
        return cls((corners + opposites) / 2, np.abs(corners - opposites) / 2 + margin)

    @property
    def radii(self) -> FloatArray:
        return np.maximum(self.halves[:, 0], self.halves[:, 1])


def overlaps(queries: Boxes, items: Boxes) -> Iterator[tuple[IntArray, IntArray]]:
    """Batches of (query, item) numbers of the boxes that touch. Items at NaN touch nothing."""
    if not len(queries.centres):
        return
    if len(queries.centres) * len(items.centres) <= _FEW_PAIRS:
        touch = np.ones((len(queries.centres), len(items.centres)), dtype=bool)
        for axis in range(2):
            gap = np.abs(queries.centres[:, axis, None] - items.centres[:, axis])
            touch &= gap <= queries.halves[:, axis, None] + items.halves[:, axis] + EDGE
        query, item = np.nonzero(touch)
        yield query, item
        return
    from scipy.spatial import KDTree  # slow to import

    reach, radii = float(queries.radii.max()) + EDGE, items.radii
    present = np.flatnonzero(np.isfinite(radii))
    # One tree for each size class, so that a few huge items do not widen every search.
    classes = np.log2(1 + radii[present] / reach).astype(int)
    for size_class in np.flatnonzero(np.bincount(classes)):
        members = present[classes == size_class]
        tree = KDTree(items.centres[members], 32, compact_nodes=False, balanced_tree=False)
        distance = reach + radii[members].max()
        for first in range(0, len(queries.centres), _QUERIES_AT_ONCE):
            batch = KDTree(queries.centres[first : first + _QUERIES_AT_ONCE], 1)
            near = batch.sparse_distance_matrix(tree, distance, p=np.inf, output_type="ndarray")
            query, item = near["i"] + first, members[near["j"]]
            for axis in range(2):
                gap = np.abs(queries.centres[:, axis][query] - items.centres[:, axis][item])
                touch = gap <= queries.halves[:, axis][query] + items.halves[:, axis][item] + EDGE
                query, item = query[touch], item[touch]
            yield query, item
