"""The `trust` defence: judge each camera by its reports, and keep liars out of the belief."""

from __future__ import annotations

import itertools
import logging
import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from perception.defence.base import Defence, Verdict
from perception.defence.camera_tracks import CameraTracks
from perception.defence.history import History
from perception.defence.judge import Judge
from perception.defence.places import Places
from perception.defence.presence import Presence
from perception.defence.scorecard import NOBODY, Check, Outcomes, Scorecard
from perception.defence.screening import fault_of, for_tracker, tidied, with_arrays
from perception.defence.sightings import Sighting
from perception.defence.tolerances import Tolerances
from perception.detector import Detections
from perception.ranges import require_between
from perception.tracker import Prior, Tracker

log = logging.getLogger(__name__)

_INSTANT = 1e-6  # times closer than this are the same [s]


class TrustDefence(Defence):
    """Believes a camera until it contradicts itself or others, and then takes its word back.

    conf/defence/trust.yaml explains the settings. Cameras are numbered from 0.
    """

    def __init__(
        self,
        speed: float = 0.16,
        tolerance: float = 0.05,
        threshold: float = 9.0,
        interval: float = 1.0,
        memory: float = 45.0,
        patience: float = 6.0,
        check_cost: float = 0.15,
    ) -> None:
        require_between(1e-3, 1e3, speed=speed, tolerance=tolerance)
        require_between(1.0, 1e3, threshold=threshold)
        require_between(0.01, 600.0, interval=interval)
        require_between(10 * interval, 1000 * interval, memory=memory)
        require_between(interval, 1e9, patience=patience)
        require_between(0.0, 1.0, check_cost=check_cost)
        self.check_cost = check_cost
        self._speed, self._tolerance, self._threshold = speed, tolerance, threshold
        self._interval, self._memory, self._patience = interval, memory, patience

    def start(self, tracker: Tracker, prior: Prior) -> None:
        super().start(tracker, prior)
        intervals = math.ceil(self._memory / self._interval)
        self._world = prior.arena.grown(10 * max(prior.arena.high - prior.arena.low))
        self._needs_labels = getattr(tracker, "needs_labels", False)
        self._history = History(tracker, self._memory)
        self._tolerances = Tolerances(self._speed, self._tolerance)
        self._cameras: dict[int, CameraTracks] = {}
        self._numbers = itertools.count()
        first = [
            Sighting(NOBODY, label, True, 0.0, complex(x, y), prior.sigma**2)
            for label, (x, y) in zip(prior.labels.tolist(), prior.positions.tolist(), strict=True)
        ]
        self._places = Places(first, prior.closed, self._tolerances, self._interval)
        self._presence = Presence(first, self._tolerances, self._interval)
        self._outcomes, self._scorecard = Outcomes(), Scorecard(intervals)
        self._judge = Judge(
            self._scorecard, self._threshold, round(self._patience / self._interval)
        )
        self._starts = deque([0.0], maxlen=intervals)  # of the intervals, the latest first [s]
        self._since: dict[int, float] = {}  # from when each camera is held back [s]
        self._pending: list[tuple[float, dict[int, Detections]]] = []  # this interval's looks
        self._rejected: set[int] = set()  # cameras that have been warned of
        self._verdict = Verdict()

    def update(self, time: float, looks: Mapping[int, Detections]) -> Verdict:
        sound = {}
        for camera, look in looks.items():
            if camera not in self._cameras:
                self._cameras[camera] = CameraTracks(camera, self._tolerances, self._numbers)
            look = with_arrays(look)
            if fault := fault_of(look, self._world, self._needs_labels):
                self._reject(camera, fault)
            else:
                sound[camera] = tidied(look)
        self._pending.append((time, sound))
        heard = {camera: for_tracker(look, self._tolerances) for camera, look in sound.items()}
        self._history.update(time, heard, self._since)
        if time >= self._starts[0] + self._interval - _INSTANT:
            self._end_interval(time)
            self._enforce(self._judge.decide())
            self._starts.appendleft(time)
        self.tracker = self._history.tracker
        return self._verdict

    def _reject(self, camera: int, fault: str) -> None:
        self._outcomes.add(Check.MALFORMED, camera, camera, failed=True)
        if camera not in self._rejected:
            self._rejected.add(camera)
            log.warning("Warning: a report of camera %d is dropped, as %s.", camera, fault)

    def _end_interval(self, time: float) -> None:
        for taken, looks in self._pending:  # quicker in one go than between the tracker's steps
            for camera, look in looks.items():
                self._cameras[camera].add(taken, look)
        self._pending.clear()
        outcomes, self._outcomes = self._outcomes, Outcomes()
        ended = [tracks.end_interval(outcomes) for tracks in self._cameras.values()]
        views = [view for view in ended if view is not None]
        self._tolerances.learn()
        self._places.add(views, outcomes)
        self._presence.add(time, views, outcomes)
        self._scorecard.add(outcomes)

    def _enforce(self, verdict: Verdict) -> None:
        """Take back what newly blamed cameras said, and put back what the acquitted said."""
        if not (verdict.held_back or self._since):
            self._verdict = verdict
            return
        if self._cameras.keys() <= set(verdict.held_back):  # a blind team could settle nothing
            verdict = replace(verdict, doubted=(), suspected=verdict.doubted)
        withdrawn = {
            camera: self._starts[min(self._judge.onsets[camera], len(self._starts) - 1)]
            for camera in verdict.held_back
            if camera not in self._since
        }
        freed = {c: self._since.pop(c) for c in list(self._since) if c not in verdict.held_back}
        self._history.revise(withdrawn, {c: freed[c] for c in freed if c in self._verdict.doubted})
        self._since |= withdrawn
        for camera in set(self._verdict.distrusted) - set(verdict.distrusted):
            self._places.forget(camera)  # or its old lies would be held against it, and others
            self._presence.forget(camera)
        self._verdict = verdict
