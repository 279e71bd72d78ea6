"""A tracker whose recent past can be told again, with other cameras believed."""

from __future__ import annotations

import copy
import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from perception.detector import Detections
from perception.tracker import Tracker

log = logging.getLogger(__name__)

COPIES = 6  # of the tracker, spread over the memory


@dataclass
class _Update:
    time: float  # [s]
    looks: Mapping[int, Detections]
    held_back: set[int]
    before: Tracker | None  # a copy from just before this update, now and then


class History:
    """Keeps at least `memory` [s] of looks. It asks nothing of a tracker but `copy.deepcopy`."""

    def __init__(self, tracker: Tracker, memory: float) -> None:
        self.tracker = tracker
        self._memory = memory
        self._updates: list[_Update] = []  # the first has a copy
        self._next_copy = 0.0  # [s]
        self._can_copy = True

    def update(
        self, time: float, looks: Mapping[int, Detections], held_back: Collection[int]
    ) -> None:
        update = _Update(time, looks, set(held_back), None)
        if self._can_copy and time >= self._next_copy:
            update.before = self._copy()
            self._next_copy = time + self._memory / COPIES
            del self._updates[: self._last_copy(time - self._memory)]
        if self._can_copy:
            self._updates.append(update)
        self._apply(update)

    def revise(self, withdrawn: Mapping[int, float], restored: Mapping[int, float]) -> None:
        """Take out, or put back, each camera's looks from its time [s] on."""
        if not (withdrawn or restored):
            return
        changed = []
        for update in self._updates:
            held_back = update.held_back | {c for c in withdrawn if update.time >= withdrawn[c]}
            held_back -= {c for c in restored if update.time >= restored[c]}
            if (held_back ^ update.held_back) & update.looks.keys():
                changed.append(update.time)
            update.held_back = held_back
        if not changed:
            return
        first, *later = self._updates[self._last_copy(changed[0]) :]
        assert first.before is not None
        self.tracker = copy.deepcopy(first.before)
        self._apply(first)
        for update in later:
            if update.before is not None:
                update.before = copy.deepcopy(self.tracker)
            self._apply(update)

    def _apply(self, update: _Update) -> None:
        looks = [look for camera, look in update.looks.items() if camera not in update.held_back]
        self.tracker.update(update.time, looks)

    def _last_copy(self, time: float) -> int:
        """The last update, up to that time, from which the past can be told again."""
        copies = (i for i, u in enumerate(self._updates) if u.before is not None and u.time <= time)
        return max(copies, default=0)

    def _copy(self) -> Tracker | None:
        try:
            return copy.deepcopy(self.tracker)
        except (TypeError, RuntimeError, copy.Error) as error:
            log.warning(
                "Warning: the tracker cannot be copied (%s), so lies stay in its belief until "
                "honest looks correct them: give it a __deepcopy__ method.",
                error,
            )
            self._can_copy, self._updates = False, []
            return None
