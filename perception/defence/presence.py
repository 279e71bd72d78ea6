"""Checks that a camera reports the targets that were seen on its ground, just before or after."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.defence.scorecard import Check, Outcomes
from perception.defence.sightings import Sighting, View, bounds, depths_in
from perception.defence.tolerances import FRESH, TOP_SPEED, Tolerances
from perception.matching import assign

# In intervals.
_STALE = 8.0  # beyond this, a target may be anywhere in or out of a view
_REPEAT = 3.0  # a camera is not asked about one target again within this time
# In widths of a view.
_PATCH = 0.25  # misses this near to each other may have one cause
_DEEP = 0.15  # a target seen this far inside is likely to have stayed

_WANDER = 0.7 / TOP_SPEED  # usual speed along one axis [top speeds]

_Pair = tuple[float, int, Sighting]  # the time between them [s], a view's row, and a sighting


class Presence:
    def __init__(self, first: Sequence[Sighting], tolerances: Tolerances, interval: float) -> None:
        self._tolerances, self._interval = tolerances, interval
        self._views: list[View] = []
        self._sightings = list(first)
        # One column for each of those: x and y of its low and high corners, time, variance, width.
        self._view_table = np.empty((7, 0))
        self._sighting_table = _table(first)
        self._asked: dict[tuple[int, int, bool, bool, bool], float] = {}  # and when [s]
        self._misses: list[tuple[int, float, complex]] = []  # camera, time and place

    def add(self, time: float, views: Sequence[View], outcomes: Outcomes) -> None:
        """Take in one interval. Of a target's sightings, the one nearest in time is asked about."""
        self._expire(time - (_STALE + 1) * self._interval)
        pairs = self._pair(views)
        questions: dict[tuple[int, int, bool, bool], _Pair] = {}
        for pair in pairs:
            camera, sighting = self._views[pair[1]].camera, pair[2]
            question = camera, sighting.target, sighting.labelled, camera == sighting.camera
            questions.setdefault(question, pair)
        for question, (elapsed, row, sighting) in questions.items():
            fresh = elapsed <= FRESH * self._interval
            if (own := question[-1]) and fresh:
                continue
            if time - self._asked.get((*question, fresh), -math.inf) < _REPEAT * self._interval:
                continue
            self._asked[*question, fresh] = self._asked[*question, False] = time
            view = self._views[row]
            found = self._reports(row, sighting, pairs)
            since = time - _REPEAT * self._interval if fresh else -math.inf
            if found or self._is_new_miss(time, since, view, sighting):
                check = Check.OWN_MISS if own else self._kind(view, sighting, elapsed)
                outcomes.add(check, view.camera, sighting.camera, not found)

    def forget(self, camera: int) -> None:
        """Without a time, its views and sightings pair with nothing, and expire."""
        self._view_table[4, [view.camera == camera for view in self._views]] = math.nan
        self._sighting_table[2, [seen.camera == camera for seen in self._sightings]] = math.nan

    def _expire(self, oldest: float) -> None:
        views = _count_before(self._view_table[4], oldest)
        sightings = _count_before(self._sighting_table[2], oldest)
        del self._views[:views], self._sightings[:sightings]
        self._view_table = self._view_table[:, views:]
        self._sighting_table = self._sighting_table[:, sightings:]
        self._asked = {key: at for key, at in self._asked.items() if at >= oldest}
        self._misses = [miss for miss in self._misses if miss[1] >= oldest]

    def _pair(self, new_views: Sequence[View]) -> list[_Pair]:
        """Each view and sighting, one of them new, whose target was most likely in that view."""
        old_views, old_sightings = len(self._views), len(self._sightings)
        new = [seen for view in new_views for seen in view.sightings if not seen.fleeting]
        new_views = [view for view in new_views if view.width > 0]
        self._views += new_views
        self._sightings += new
        added, tolerances = [], self._tolerances
        for view in new_views:
            box, width = bounds(view.searched), tolerances.width_of(view)
            variance = tolerances.variance_of(view.camera)
            added.append((box.x_min, box.y_min, box.x_max, box.y_max, view.time, variance, width))
        self._view_table = np.concatenate([self._view_table, np.array(added).reshape(-1, 7).T], 1)
        self._sighting_table = np.concatenate([self._sighting_table, _table(new)], 1)
        return sorted(
            self._in_view(slice(old_views, None), slice(0, None))
            + self._in_view(slice(0, old_views), slice(old_sightings, None)),
            key=itemgetter(0),
        )

    def _in_view(self, views: slice, sightings: slice) -> list[_Pair]:
        left, bottom, right, top, taken, noise, width = self._view_table[:, views, None]
        x, y, seen, variance = self._sighting_table[:, sightings]
        depths = np.minimum(np.minimum(x - left, right - x), np.minimum(y - bottom, top - y))
        for row, view in enumerate(self._views[views]):
            if not isinstance(view.searched, Box):
                near = depths[row] > 0
                depths[row, near] = depths_in(view.searched, np.column_stack([x[near], y[near]]))
        elapsed = np.abs(taken - seen)
        wandered = np.minimum(_WANDER * self._tolerances.top_speed * elapsed, _DEEP * width)
        inside = depths >= wandered + 2 * np.sqrt(noise + variance)
        inside &= elapsed <= _STALE * self._interval
        rows, columns = inside.nonzero()
        found = [self._sightings[column] for column in (columns + sightings.start).tolist()]
        return list(
            zip(elapsed[inside].tolist(), (rows + views.start).tolist(), found, strict=True)
        )

    def _reports(self, row: int, sighting: Sighting, pairs: Sequence[_Pair]) -> bool:
        """Look-alikes that were sighted together each need a report of their own."""
        view, agree = self._views[row], self._tolerances.agree
        if sighting.labelled and all(seen.labelled for seen in view.sightings):
            return any(seen.target == sighting.target for seen in view.sightings)
        if not any(agree(seen, sighting) for seen in view.sightings):
            return False
        camera, interval = sighting.camera, self._interval_of(sighting)
        together = [
            other
            for _, its_row, other in pairs
            if its_row == row and other.camera == camera and self._interval_of(other) == interval
        ]
        if len(together) == 1:
            return True
        gaps = np.array(
            [
                [abs(one.place - seen.place) if agree(one, seen) else -1 for seen in view.sightings]
                for one in together
            ]
        )
        rows, columns = assign(np.where(gaps < 0, 1 + len(together) * gaps.max() ** 2, gaps**2))
        paired = rows[gaps[rows, columns] >= 0].tolist()
        return any(together[row].target == sighting.target for row in paired)

    def _interval_of(self, sighting: Sighting) -> int:
        return math.ceil(sighting.time / self._interval - 1e-6)

    def _kind(self, view: View, sighting: Sighting, elapsed: float) -> Check:
        if elapsed <= FRESH * self._interval:
            return Check.MISS
        reach = self._tolerances.reach(elapsed, sighting.variance)
        vague = not sighting.labelled and reach > _PATCH * self._tolerances.width_of(view)
        return Check.VAGUE_MISS if vague else Check.OLD_MISS

    def _is_new_miss(self, time: float, since: float, view: View, sighting: Sighting) -> bool:
        """One patch of smoke hides its targets together, and again and again."""
        near = _PATCH * self._tolerances.width_of(view)
        for camera, then, place in self._misses:
            if camera == view.camera and then > since and abs(place - sighting.place) < near:
                return False
        self._misses.append((view.camera, time, sighting.place))
        return True


def _table(sightings: Sequence[Sighting]) -> FloatArray:
    rows = [(s.place.real, s.place.imag, s.time, s.variance) for s in sightings]
    return np.array(rows).reshape(-1, 4).T


def _count_before(times: FloatArray, oldest: float) -> int:
    """How many of the first times are earlier, or missing."""
    return next((n for n, time in enumerate(times.tolist()) if time >= oldest), len(times))
