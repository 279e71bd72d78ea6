"""From the evidence to a verdict."""

from __future__ import annotations

from collections import Counter

import numpy as np

from perception.defence.base import Verdict
from perception.defence.scorecard import Record, Scorecard

_SLIGHT = 1 / 3  # evidence below this share of the threshold is chance
_SUSPECT = 0.55  # and above this share it is worth a check; smoke often gives less
_PROOF = 6  # sharp checks that a camera must pass to be believed again
_PROBATION = 6  # intervals without evidence that it needs too; twice as many after each relapse
_LATELY = 4  # [intervals]
_LEAD = 3  # intervals by which a lie is taken to precede its first evidence, at least


class Judge:
    """Blames the fewest cameras that explain the failed checks, the likeliest first."""

    def __init__(self, scorecard: Scorecard, threshold: float, patience: int) -> None:
        """A camera is due for a check after `patience` intervals without one."""
        self.onsets: dict[int, int] = {}  # intervals since each held-back camera may have lied
        self._scorecard = scorecard
        self._threshold, self._patience = threshold, patience
        self._distrusted: set[int] = set()
        self._convictions: Counter[int] = Counter()

    def decide(self) -> Verdict:
        scorecard, doubted, self.onsets = self._scorecard, set[int](), {}
        record = scorecard.weigh(self._distrusted)
        if cleared := {camera for camera in self._distrusted if self._proved(record, camera)}:
            self._distrusted -= cleared
            for camera in cleared:
                scorecard.forget(camera)
            record = scorecard.weigh(self._distrusted)
        while True:
            ignored, scores = self._distrusted | doubted, record.scores()
            scores[list(ignored)] = 0.0
            # Most cameras cannot be outvoted: then the checks are at fault, or all is lost.
            room = max(scorecard.cameras // 2, 1) - len(self._distrusted)
            if room and scores.max(initial=0.0) >= self._threshold:
                blamed = self._culprits(int(scores.argmax()), record, ignored)
                certain = len(blamed) == 1
            elif room > 1 and (blamed := self._accomplices(record, ignored, room)):
                record, certain = scorecard.weigh(ignored.union(blamed)), True
            else:
                break
            self.onsets |= {camera: _onset(record, camera) for camera in blamed}
            if certain:
                self._distrusted.update(blamed)
                self._convictions.update(blamed)
            else:
                doubted.update(blamed)
            record = scorecard.weigh(self._distrusted | doubted)
        suspected = {
            camera
            for camera, score in enumerate(scores.tolist())
            if score > _SUSPECT * self._threshold and self._is_unsettled(record, camera)
        }
        unchecked = self._overdue(record) - ignored - suspected
        groups = self._distrusted, doubted, suspected, unchecked
        return Verdict(*(tuple(sorted(group)) for group in groups))

    def _is_unsettled(self, record: Record, camera: int) -> bool:
        """A suspicion is dropped once it has been checked, however long its evidence lingers."""
        return bool(
            record.confirmations[:_LATELY, camera].sum() < _PROOF / 2
            or record.scores(_LATELY)[camera] > _SLIGHT * self._threshold
        )

    def _culprits(self, camera: int, record: Record, ignored: set[int]) -> list[int]:
        """The camera; and another, if the case rests on that one's word, which is no better."""
        scores, slight = record.scores(), _SLIGHT * self._threshold
        for rival in sorted(self._scorecard.opponents(camera) - ignored):
            if scores[rival] < slight:
                continue
            if self._scorecard.weigh(ignored | {rival}).scores()[camera] >= slight:
                continue
            apart = self._scorecard.weigh(ignored | {camera, rival})
            if apart.scores()[rival] >= self._threshold:
                return [rival]
            since = record.onset(camera) + 1
            left = [c for c in (camera, rival) if apart.confirmations[:since, c].sum() < _PROOF]
            return left or [camera, rival]
        return [camera]

    def _accomplices(self, record: Record, ignored: set[int], most: int) -> list[int]:
        """Several liars each make the other's failures look usual, until all are left out."""
        minority = (self._scorecard.cameras - len(ignored) - 1) // 2
        if minority < 2:
            return []
        ranked = [camera for camera in record.most_contradicted() if camera not in ignored]
        for count in range(2, min(most, minority, len(ranked)) + 1):
            scores = self._scorecard.weigh(ignored.union(ranked[:count])).scores()
            if scores[ranked[:count]].min() >= self._threshold:
                return ranked[:count]
        return []

    def _proved(self, record: Record, camera: int) -> bool:
        passed = record.confirmations[:, camera].cumsum()
        if passed[-1] < _PROOF:
            return False
        probation = _PROBATION * 2 ** min(self._convictions[camera] - 1, 3)
        span = max(int(np.searchsorted(passed, _PROOF)) + 1, probation)
        slight = _SLIGHT * self._threshold
        return record.worst(camera, span) < slight and record.scores(span)[camera] < slight / 2

    def _overdue(self, record: Record) -> set[int]:
        if len(record.counts) < self._patience:
            return set()
        confirmed = record.confirmations[: self._patience].any(axis=0)
        return set(np.flatnonzero(~confirmed).tolist())


def _onset(record: Record, camera: int) -> int:
    """Back from the first evidence to the last time that another camera confirmed it."""
    first = record.onset(camera) + _LEAD
    confirmed = np.flatnonzero(record.confirmations[first:, camera])
    return first + (int(confirmed[0]) if len(confirmed) else len(record.counts))
