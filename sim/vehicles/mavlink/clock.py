"""Time, behind an interface so that tests can drive it."""

from __future__ import annotations

import bisect
import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since 1970. Never runs backwards."""

    def sleep(self, seconds: float) -> None: ...


class WallClock:
    def __init__(self) -> None:
        self._offset = time.time() - time.monotonic()

    def now(self) -> float:
        return time.monotonic() + self._offset

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class MissionClock:
    """Reads 0 at `epoch`, and runs no faster than the slowest simulated autopilot's clock."""

    def __init__(self, epoch: float) -> None:
        self._paces = [(0.0, epoch, 1.0)]  # from this mission time and wall time on, this pace

    def wall_time(self, time: float) -> float:
        index = bisect.bisect_right(self._paces, time, key=lambda pace: pace[0])
        since, wall_time, pace = self._paces[max(index - 1, 0)]
        return wall_time + (time - since) / pace

    def set_pace(self, wall_time: float, pace: float) -> float:
        """From `wall_time` on. Returns the mission time then."""
        since, then, old_pace = self._paces[-1]
        self._paces.append((since + (wall_time - then) * old_pace, wall_time, pace))
        return self._paces[-1][0]
