"""Checks each camera against the other cameras, and against the prior."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.defence.evidence import NOBODY, Check, Outcomes
from perception.defence.follower import Sighting
from perception.defence.limits import TOP_SPEED, Limits
from perception.detector import Detections
from perception.polygon import Polygon
from perception.tracker import Prior

# In intervals, which last as long as a target needs to move by a few tolerances.
_FRESH = 1.2  # reports up to this far apart make a sharp check
_STALE = 8.0  # beyond this, a target may be anywhere in or out of a view
_REPEAT = 3.0  # a camera that misses one target again within this time has missed it once
# In widths of a view.
_PATCH = 0.25  # misses this near to each other may have one cause
_DEEP = 0.15  # a target seen this far inside is likely to have stayed


@dataclass(frozen=True)
class View:
    """Ground that a camera searched, and all that it sighted in the same interval."""

    camera: int
    time: float  # [s]
    look: Detections
    sightings: Sequence[Sighting]


class Comparison:
    def __init__(self, prior: Prior, limits: Limits, interval: float) -> None:
        self._limits, self._interval = limits, interval
        self._sightings = [
            Sighting(NOBODY, label, True, 0.0, complex(x, y), prior.sigma**2)
            for label, (x, y) in zip(prior.labels.tolist(), prior.positions.tolist(), strict=True)
        ]
        self._roster = set(prior.labels.tolist()) if prior.closed else set()
        self._latest: defaultdict[int, dict[int, Sighting]] = defaultdict(dict)  # label, camera
        for sighting in self._sightings:
            self._latest[sighting.target][NOBODY] = sighting
        self._views: list[View] = []
        self._misses: list[tuple[int, float, complex]] = []  # camera, time and place
        self._asked: dict[tuple[int, int, bool, bool], float] = {}  # and when [s]

    def add(self, time: float, views: Sequence[View], outcomes: Outcomes) -> None:
        """Take in one interval."""
        new = [sighting for view in views for sighting in view.sightings]
        for sighting in new:
            if sighting.labelled:
                self._check_place(sighting, outcomes)
        oldest = time - (_STALE + 1) * self._interval
        self._sightings = [old for old in self._sightings if old.time >= oldest] + new
        self._views = [old for old in self._views if old.time >= oldest]
        self._asked = {key: at for key, at in self._asked.items() if at >= oldest}
        self._misses = [miss for miss in self._misses if miss[1] >= oldest]
        pairs = self._in_view(views, self._sightings) + self._in_view(self._views, new)
        self._views += views
        self._check_presence(time, pairs, outcomes)

    def _check_place(self, sighting: Sighting, outcomes: Outcomes) -> None:
        """Could the label have got here from where each camera last saw it?"""
        camera, latest = sighting.camera, self._latest[sighting.target]
        own = latest.get(camera)
        if self._roster:
            outcomes.add(Check.STRANGER, camera, camera, sighting.target not in self._roster)
        for other in latest.values():
            if own is not None and other.time < own.time - self._interval / 2:
                continue  # checked when `own` came
            elapsed = abs(sighting.time - other.time)
            fresh = elapsed <= _FRESH * self._interval and other is not own
            check = Check.PLACE if fresh else Check.OLD_PLACE
            if other is not own or elapsed > 2 * self._interval:  # else the follower has checked
                outcomes.add(check, camera, other.camera, not self._agree(sighting, other))
        latest[camera] = sighting

    def _check_presence(
        self, time: float, pairs: list[tuple[float, View, Sighting]], outcomes: Outcomes
    ) -> None:
        """Did the camera report what another saw on its ground? The nearest in time is asked."""
        done = set()
        for elapsed, view, sighting in sorted(pairs, key=lambda pair: pair[0]):
            own = view.camera == sighting.camera
            question = view.camera, sighting.target, sighting.labelled, own
            if question in done:
                continue
            done.add(question)
            fresh = elapsed <= _FRESH * self._interval
            again = time - self._asked.get((*question, fresh), -np.inf) < _REPEAT * self._interval
            if again or (own and fresh):
                continue
            self._asked[*question, fresh] = self._asked[*question, False] = time
            found = any(
                seen.target == sighting.target
                if seen.labelled and sighting.labelled
                else self._agree(seen, sighting)
                for seen in view.sightings
            )
            if found or self._is_new_miss(time, view, sighting):
                check = Check.OWN_MISS if own else Check.MISS if fresh else Check.OLD_MISS
                outcomes.add(check, view.camera, sighting.camera, not found)

    def _is_new_miss(self, time: float, view: View, sighting: Sighting) -> bool:
        """One patch of smoke hides its targets together, and again and again."""
        near = _PATCH * view.look.searched.area**0.5
        if any(c == view.camera and abs(at - sighting.place) < near for c, _, at in self._misses):
            return False
        self._misses.append((view.camera, time, sighting.place))
        return True

    def _agree(self, one: Sighting, other: Sighting) -> bool:
        reach = self._limits.reach(abs(one.time - other.time), one.variance + other.variance)
        return abs(one.place - other.place) <= reach

    def _in_view(
        self, views: Sequence[View], sightings: Sequence[Sighting]
    ) -> list[tuple[float, View, Sighting]]:
        """Each view, and each other camera's target that was most likely in it [s apart]."""
        views = [view for view in views if view.look.searched.area > 0]
        if not views or not sightings:
            return []
        limits = self._limits
        _, _, _, times, places, variances = map(np.array, zip(*sightings, strict=True))
        elapsed = np.abs(np.subtract.outer([view.time for view in views], times))
        own = [limits.variance_of(view.camera) for view in views]
        noise = 2 * np.sqrt(np.add.outer(own, variances))
        deep = _DEEP * np.sqrt([[view.look.searched.area] for view in views])
        margins = np.minimum(0.7 * limits.top_speed / TOP_SPEED * elapsed, deep) + noise
        inside = _depths(views, places.view(float).reshape(-1, 2)) >= margins
        inside &= elapsed <= _STALE * self._interval
        rows, columns = np.nonzero(inside)
        found = zip(elapsed[inside].tolist(), rows.tolist(), columns.tolist(), strict=True)
        return [(gap, views[row], sightings[column]) for gap, row, column in found]


def _depths(views: Sequence[View], points: FloatArray) -> FloatArray:
    """How far [m] inside each view's ground each point lies, (views, points); negative outside."""
    regions = [view.look.searched for view in views]
    low, high = np.array([(region.low, region.high) for region in regions]).transpose(1, 2, 0)
    x, y = points.T
    depths: FloatArray = np.minimum(
        np.minimum(x - low[0, :, None], high[0, :, None] - x),
        np.minimum(y - low[1, :, None], high[1, :, None] - y),
    )
    for row, region in zip(depths, regions, strict=True):
        if not isinstance(region, Box):
            near = row > 0
            row[near] = _polygon_depths(region, points[near])
    return depths


def _polygon_depths(polygon: Polygon, points: FloatArray) -> FloatArray:
    edges = np.roll(polygon.corners, -1, axis=0) - polygon.corners
    offsets = points[:, None] - polygon.corners
    along = (offsets * edges).sum(axis=2) / np.maximum((edges * edges).sum(axis=1), 1e-18)
    gaps = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * edges, axis=2).min(axis=1)
    return np.where(polygon.contains(points), gaps, -gaps)
