"""Where robots may fly: apart from each other, and clear of no-fly polygons and obstacles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from planning import checks
from planning.arrays import BoolArray, FloatArray, IntArray
from planning.geometry.distances import inside, point_to_segment, segment_to_segment
from planning.geometry.index import Boxes, overlaps
from planning.geometry.moves import EDGE, Candidates

_LEAST_MARGIN = 1e-6  # so that touching a polygon counts as entering it [m]
_PAIRS_AT_ONCE = 100_000  # of a leg and an edge


class Airspace:
    """Distances are seen from above [m].

    Robots fly their legs together, each the same share at any moment. One that starts too near
    something may not come nearer, so hovering is always allowed.
    """

    def __init__(
        self, separation: float = 0.0, no_fly: Sequence[ArrayLike] = (), margin: float = 0.0
    ) -> None:
        self.separation = checks.positive("separation", separation, or_zero=True)
        self.margin = max(checks.positive("margin", margin, or_zero=True), _LEAST_MARGIN)
        self.no_fly = [_polygon(f"no_fly[{n}]", corners) for n, corners in enumerate(no_fly)]

    def restrict(
        self, candidates: Candidates, obstacles: ArrayLike = (), *, together: bool = True
    ) -> Candidates:
        """The legs that may be flown, with their `conflicts`, and a hover for who may need one.

        `obstacles`, (n, 2 ends, 2) [m], are segments from which legs keep the separation.
        With `together=False` the owners are alternatives, which cannot conflict.
        """
        if not self.separation and not self.no_fly:
            return candidates
        legs, added = _with_hovers(candidates)
        kept = self.clear(legs.starts, legs.ends, obstacles)
        pairs = self._conflicts(legs, np.flatnonzero(kept & together))
        while True:  # a hover is spare beside a leg that nobody can block
            sure = kept & ~added
            sure[pairs] = False
            spare = kept & added & (np.bincount(legs.owners, sure) > 0)[legs.owners]
            if not spare.any():
                break
            kept &= ~spare
            pairs = pairs[kept[pairs].all(axis=1)]
        names = tuple(name for name, keep in zip(legs.names, kept, strict=True) if keep)
        conflicts = (np.cumsum(kept) - 1)[pairs] if len(pairs) else None
        return Candidates(legs.owners[kept], names, legs.starts[kept], legs.ends[kept], conflicts)

    def clear(self, starts: FloatArray, ends: FloatArray, obstacles: ArrayLike = ()) -> BoolArray:
        """Which legs, (k, 2) each, keep their distance from the polygons and the obstacles."""
        clear = np.ones(len(starts), dtype=bool)
        for corners in self.no_fly:
            clear &= _keep_off(starts, ends, corners, np.roll(corners, -1, axis=0), self.margin)
            clear &= ~inside(starts, corners)
        for first, last in np.reshape(obstacles, (-1, 2, 1, 2)):
            clear &= _keep_off(starts, ends, first, last, self.separation)
        return np.asarray(clear | (starts == ends).all(axis=1))

    def admits(self, points: FloatArray) -> BoolArray:
        """Which points, (n, 2), lie outside every polygon and its margin."""
        free = np.ones(len(points), dtype=bool)
        for corners in self.no_fly:
            following = np.roll(corners, -1, axis=0)
            for part in _batches(len(points), len(corners)):
                gaps = point_to_segment(points[part, None], corners, following).min(axis=1)
                free[part] &= (gaps >= self.margin - EDGE) & ~inside(points[part], corners)
        return free

    def _conflicts(self, legs: Candidates, among: IntArray) -> IntArray:
        """(pairs, 2). From one robot, another is seen to move along a straight line."""
        found = [np.zeros((0, 2), dtype=np.intp)]
        if not self.separation:
            return found[0]
        boxes = Boxes.between(legs.starts[among], legs.ends[among], self.separation / 2)
        for near in overlaps(boxes, boxes):
            pairs = among[np.column_stack(near)]
            pairs = pairs[legs.owners[pairs[:, 0]] < legs.owners[pairs[:, 1]]]
            before, after = (at[pairs[:, 0]] - at[pairs[:, 1]] for at in (legs.starts, legs.ends))
            least = np.minimum(np.hypot(*before.T), self.separation) - EDGE
            found.append(pairs[point_to_segment(np.zeros(2), before, after) < least])
        return np.concatenate(found)


def _keep_off(
    starts: FloatArray, ends: FloatArray, firsts: FloatArray, lasts: FloatArray, distance: float
) -> BoolArray:
    """Which legs stay this far from all the segments, or as far as they start."""
    clear = np.ones(len(starts), dtype=bool)
    for part in _batches(len(starts), len(firsts)):
        start, end = starts[part, None], ends[part, None]
        least = np.minimum(point_to_segment(start, firsts, lasts).min(axis=1), distance)
        gaps = segment_to_segment(start, end, firsts, lasts).min(axis=1)
        clear[part] = (gaps >= least - EDGE) & ((gaps > EDGE) | (distance == 0))
    return clear


def _batches(count: int, edges: int) -> list[slice]:
    size = _PAIRS_AT_ONCE // edges + 1
    return [slice(first, first + size) for first in range(0, count, size)]


def _with_hovers(legs: Candidates) -> tuple[Candidates, BoolArray]:
    """Every robot's legs and, last, a hover; and which hovers are new."""
    still = (legs.starts == legs.ends).all(axis=1)
    robots, firsts = np.unique(legs.owners, return_index=True)
    lacking = np.bincount(legs.owners, still)[robots] == 0
    places = legs.starts[firsts[lacking]]
    owners = np.concatenate([legs.owners, robots[lacking]])
    order = np.lexsort((np.concatenate([still, lacking[lacking]]), owners))
    names = (*legs.names, *["hover"] * len(places))
    starts, ends = (np.concatenate([at, places])[order] for at in (legs.starts, legs.ends))
    more = Candidates(owners[order], tuple(names[n] for n in order), starts, ends)
    return more, order >= len(still)


def _polygon(name: str, corners: ArrayLike) -> FloatArray:
    points = checks.points(name, corners)
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0]) < 2:
        raise ValueError(f"{name} encloses nothing: give three or more corners, not on one line.")
    return points
