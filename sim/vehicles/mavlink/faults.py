"""One direction of a bad link: delay, loss, reordering and blackouts."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Generic, TypeVar

import numpy as np

from sim.vehicles.mavlink.settings import LinkSettings

T = TypeVar("T")
REORDER_DELAY = 0.1  # long enough for the next packets of a stream to overtake [s]


class Blackouts:
    """When one drone's link is down. None begins until `epoch` is set."""

    def __init__(self, settings: LinkSettings, drone: int) -> None:
        self.epoch = math.inf  # from which the settings count [s]
        self._spans = sorted(
            (b.start, b.start + b.duration) for b in settings.blackouts if b.drone == drone
        )

    def covers(self, time: float) -> bool:
        return any(start <= time - self.epoch < end for start, end in self._spans)

    def longest_clear(self, since: float, until: float) -> float:
        """The longest part of an interval in which the link is up [s]."""
        longest = 0.0
        for start, end in self._spans:
            longest = max(longest, min(self.epoch + start, until) - since)
            since = max(since, self.epoch + end)
        return max(longest, until - since)


class Gaps:
    """The longest pause in a stream, not counting scheduled blackouts."""

    def __init__(self, blackouts: Blackouts, now: float) -> None:
        self._blackouts = blackouts
        self._opened = now
        self._last: float | None = None
        self._longest = 0.0
        self._stopped = False

    def mark(self, now: float) -> None:
        if self._last is not None:
            self._longest = self.longest(now)
        self._last = now

    def suspend(self) -> None:
        """The stream is not wanted, until its next mark."""
        if self._last is not None:
            self._last = math.inf

    def stop(self, now: float) -> None:
        self._longest, self._stopped = self.longest(now), True

    def longest(self, now: float) -> float:
        """A stream that never began has paused for as long as the link has been open [s]."""
        if self._stopped:
            return self._longest
        since = self._opened if self._last is None else self._last
        return max(self._longest, self._blackouts.longest_clear(since, now))


class FaultyLine(Generic[T]):
    def __init__(
        self, settings: LinkSettings, blackouts: Blackouts, rng: np.random.Generator
    ) -> None:
        self.dropped = 0
        self._settings = settings
        self._blackouts = blackouts
        self._rng = rng
        self._order = itertools.count()
        self._under_way: list[tuple[float, int, T]] = []

    def put(self, packet: T, now: float) -> None:
        # Three draws for every packet, so that one fault's setting does not reshuffle the others.
        lost, jittered, overtaken = self._rng.random(3).tolist()
        faults = self._settings
        due = now + faults.latency + faults.jitter * jittered
        if overtaken < faults.reorder:
            due += REORDER_DELAY
        if lost < faults.loss or self._blackouts.covers(due):
            self.dropped += 1
        else:
            heapq.heappush(self._under_way, (due, next(self._order), packet))

    def take(self, now: float) -> list[T]:
        """The packets that have reached the far end."""
        arrived = []
        while self._under_way and self._under_way[0][0] <= now:
            arrived.append(heapq.heappop(self._under_way)[2])
        return arrived
