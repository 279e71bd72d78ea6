"""Checks that each label could have got from where any camera last saw it to where it is now."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from perception.defence.scorecard import NOBODY, Check, Outcomes
from perception.defence.sightings import Sighting, View
from perception.defence.tolerances import FRESH, Tolerances


class Places:
    def __init__(
        self, first: Sequence[Sighting], closed: bool, tolerances: Tolerances, interval: float
    ) -> None:
        """In a `closed` arena, the `first` sightings hold every label, if they hold any."""
        self._tolerances, self._interval = tolerances, interval
        self._labels = {sighting.target for sighting in first if closed}
        self._latest: defaultdict[int, dict[int, Sighting]] = defaultdict(dict)  # label, camera
        for sighting in first:
            self._latest[sighting.target][NOBODY] = sighting

    def add(self, views: Sequence[View], outcomes: Outcomes) -> None:
        """Take in one interval."""
        for view in views:
            for sighting in view.sightings:
                if sighting.labelled:
                    self._check(sighting, outcomes)

    def forget(self, camera: int) -> None:
        for latest in self._latest.values():
            latest.pop(camera, None)

    def _check(self, sighting: Sighting, outcomes: Outcomes) -> None:
        camera = sighting.camera
        if self._labels and sighting.target not in self._labels:
            outcomes.add(Check.STRANGER, camera, camera, failed=True)
            return
        latest = self._latest[sighting.target]
        if sighting.fleeting:  # one misread is one failure, and is not passed on
            if last := max(latest.values(), key=lambda other: other.time, default=None):
                misread = not self._tolerances.agree(sighting, last)
                outcomes.add(Check.STRANGER, camera, last.camera, misread)
            return
        outcomes.add(Check.STRANGER, camera, camera, failed=False)
        own = latest.get(camera)
        for other in latest.values():
            if own is not None and other.time < own.time - self._interval / 2:
                continue  # checked when `own` came
            elapsed = abs(sighting.time - other.time)
            fresh = elapsed <= FRESH * self._interval and other is not own
            check = Check.PLACE if fresh else Check.OLD_PLACE
            if other is not own or elapsed > 2 * self._interval:  # else its own tracks have checked
                outcomes.add(
                    check, camera, other.camera, not self._tolerances.agree(sighting, other)
                )
        latest[camera] = sighting
