"""A vehicle's reported motion, placed on the ground station's clock."""

from __future__ import annotations

import bisect
import itertools
import math
import statistics
from collections import deque
from operator import itemgetter

import numpy as np

from perception.arrays import FloatArray

_LAGS = 40  # about a second of them, because a simulator's clock stalls when it cannot keep up
_SPEED_SAMPLES, _SPEED_PERIOD = 10, 0.5  # [s]
_LEVEL_SPEED = 0.015  # a clock this near to ours counts as level with it
_SLOWEST, _FASTEST = 0.2, 1.5
_ROUND_TRIPS = 9
_MAX_SAMPLES = 20_000  # minutes of history, for a mission loop that falls behind
_REORDERING = 1.0  # after this long a silence, no packet is taken for a late one [s]
_TIME = itemgetter(0)


class Numbering:
    """Unwraps a sender's one-byte packet numbers, so that a late packet can be told."""

    def __init__(self) -> None:
        self._newest = 0
        self._heard_at = -math.inf

    def place(self, number: int, now: float) -> int:
        ahead = (number - self._newest) % 256
        late = ahead >= 128 and now - self._heard_at < _REORDERING
        self._heard_at = now
        if late:
            return self._newest + ahead - 256
        self._newest += ahead
        return self._newest


class ClockSync:
    """Finds when a message was stamped from the quickest recent arrival and round trip."""

    def __init__(self) -> None:
        self.speed = 1.0  # of the vehicle's clock, in its seconds for one of ours
        self._recent: deque[tuple[float, float]] = deque(maxlen=_LAGS)  # stamp, arrival
        self._anchors: deque[tuple[float, float]] = deque(maxlen=_SPEED_SAMPLES)  # likewise
        self._next_estimate = -math.inf
        self._round_trips: deque[float] = deque(maxlen=_ROUND_TRIPS)

    @property
    def delay(self) -> float:
        """The usual time from one end to the other; 0 until a round trip is known [s]."""
        return statistics.median(self._round_trips) / 2 if self._round_trips else 0.0

    @property
    def quickest(self) -> float:
        """Of the recent round trips; 0 until one is known [s]."""
        return min(self._round_trips, default=0.0)

    def add_round_trip(self, seconds: float) -> None:
        self._round_trips.append(seconds)

    def local_time(self, stamp: float, arrival: float) -> float:
        """`stamp`, which is on the vehicle's clock, on ours [s]."""
        self._recent.append((stamp, arrival))
        earliest = min(came + (stamp - made) / self.speed for made, came in self._recent)
        if arrival >= self._next_estimate:
            self._next_estimate = arrival + _SPEED_PERIOD
            self._estimate_speed(since=arrival - _SPEED_PERIOD)
        return earliest - self.quickest / 2

    def _estimate_speed(self, since: float) -> None:
        """The median slope between the quickest arrivals, which one stall does not tilt."""
        lately = (pair for pair in self._recent if pair[1] >= since)
        self._anchors.append(min(lately, key=lambda pair: pair[1] - pair[0] / self.speed))
        pairs = itertools.combinations(self._anchors, 2)
        slopes = [(b[0] - a[0]) / (b[1] - a[1]) for a, b in pairs if b[1] - a[1] > 1.0]
        if len(slopes) >= _SPEED_SAMPLES:
            speed = min(max(statistics.median(slopes), _SLOWEST), _FASTEST)
            self.speed = 1.0 if abs(speed - 1) < _LEVEL_SPEED else speed


class Series:
    """Samples of three coordinates and their rates, kept in time order however they arrive."""

    def __init__(self, angular: bool = False) -> None:
        self._angular = angular
        self._samples: list[tuple[float, FloatArray, FloatArray]] = []

    @property
    def end(self) -> float:
        """Time of the newest sample [s]."""
        return self._samples[-1][0] if self._samples else -math.inf

    def add(self, time: float, value: FloatArray, rate: FloatArray) -> None:
        bisect.insort(self._samples, (time, value, rate), key=_TIME)
        if len(self._samples) > _MAX_SAMPLES:
            del self._samples[: _MAX_SAMPLES // 10]

    def at(self, time: float = math.inf) -> tuple[FloatArray, FloatArray]:
        """Value and rate. Beyond either end they are the nearest sample's, never a guess."""
        after = bisect.bisect_right(self._samples, time, key=_TIME)
        if after in (0, len(self._samples)):
            return self._samples[max(after - 1, 0)][1:]
        (t0, value0, rate0), (t1, value1, rate1) = self._samples[after - 1 : after + 1]
        s, change = (time - t0) / (t1 - t0), value1 - value0
        rate = rate0 + s * (rate1 - rate0)
        if self._angular:  # the shorter way round; the rates are the body's, not the angles'
            return value0 + s * ((change + np.pi) % (2 * np.pi) - np.pi), rate
        bend = (t1 - t0) * s * (1 - s) * ((1 - s) * rate0 - s * rate1)
        return value0 + s * s * (3 - 2 * s) * change + bend, rate  # cubic Hermite
