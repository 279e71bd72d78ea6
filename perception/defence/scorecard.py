"""From passed and failed checks to the evidence against each camera.

Honest cameras fail checks too: smoke hides targets, and targets can be fast. So a camera's
failures are weighed against the rate p at which the others fail the same kind of check. If a liar
fails a share q of the rest as well, each check adds the log-likelihood ratio

    log((p + q (1 - p)) / p) if it fails,        log(1 - q) if it passes.

A lie may start at any time, so each kind's evidence is the largest sum up to now (Page's CUSUM).
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray

NOBODY = -1  # the witness where a camera is checked against the prior


class Check(IntEnum):
    """Each is named for what fails it."""

    MALFORMED = 0  # a report that no camera could make
    JUMP = auto()  # a target that moves too fast from one look to the next
    LEAP = auto()  # searched ground that moves as no drone can
    OUTSIDE = auto()  # a target far outside the searched ground
    STRANGER = auto()  # a label that a closed arena does not hold, or glimpsed where it cannot be
    PLACE = auto()  # a label too far from where a witness has just seen it
    OLD_PLACE = auto()  # or saw it some time ago
    BLINK = auto()  # a target that appears or vanishes in plain view
    OWN_MISS = auto()  # nothing reported where the camera itself saw a target at another time
    MISS = auto()  # nothing reported where a witness has just seen a target
    OLD_MISS = auto()  # or saw one some time ago
    VAGUE_MISS = auto()  # or saw a look-alike so long ago that almost any report would do
    UNCONFIRMED = auto()  # the three misses, from the witness's side
    OLD_UNCONFIRMED = auto()
    VAGUE_UNCONFIRMED = auto()
    SILENCE = auto()  # passed by reporting any target, and never failed: ground may be empty


_SHARP = [Check.PLACE, Check.MISS, Check.UNCONFIRMED]  # passing these proves something
_MISSES = [Check.MISS, Check.OLD_MISS, Check.VAGUE_MISS]
_UNCONFIRMED = [Check.UNCONFIRMED, Check.OLD_UNCONFIRMED, Check.VAGUE_UNCONFIRMED]
_ALONE = [Check.JUMP, Check.LEAP, Check.OUTSIDE, Check.STRANGER, Check.BLINK, Check.OWN_MISS]
_FOR_WITNESS = np.arange(len(Check))
_FOR_WITNESS[_MISSES] = _UNCONFIRMED

# The rate p at which honest cameras are taken to fail a check before any is seen, and at least.
_RATES = np.tile([0.01, 0.003], (len(Check), 1))
_RATES[Check.OUTSIDE] = 0.03, 0.01
_RATES[Check.BLINK] = 0.2, 0.1
_RATES[Check.OWN_MISS] = 0.2, 0.15
_RATES[_MISSES] = _RATES[_UNCONFIRMED] = (0.15, 0.05), (0.2, 0.1), (0.15, 0.07)
_FIRST_WEIGHT = 10.0  # of the first rates [checks]
_MOST_AT_ONCE = 3.0  # checks of a kind that count in one interval: one cause can fail many

# Ways to lie, each with the share q of each check that it fails. Honest cameras almost never
# contradict a position, so that evidence adds up. Absence is common, and only its best case counts.
_CONTRADICTIONS = [{check: 0.25} for check in Check if check <= Check.OLD_PLACE]
_ABSENCES = [
    dict.fromkeys([*_MISSES, Check.OWN_MISS, Check.SILENCE], 0.9),  # hides all
    dict.fromkeys([*_MISSES, Check.OWN_MISS], 0.4),  # hides some
    dict(zip(_UNCONFIRMED, (0.4, 0.3, 0.1), strict=True)),  # invents
    dict(zip(_MISSES + _UNCONFIRMED, 2 * (0.7, 0.5, 0.15), strict=True)),  # displaces
    {Check.BLINK: 0.6},  # flickers
]
_SHARES = np.array([[way.get(c, 0.0) for c in Check] for way in _CONTRADICTIONS + _ABSENCES])


class Outcomes:
    """The checks of one interval."""

    def __init__(self) -> None:
        self.counts: dict[tuple[int, int, int, bool], int] = {}

    def add(self, check: Check, camera: int, witness: int, failed: bool) -> None:
        """A camera that is checked against itself is its own witness."""
        key = check, camera, witness, failed
        self.counts[key] = self.counts.get(key, 0) + 1


@dataclass(frozen=True)
class Record:
    """Each camera's checks in the recent intervals, the latest first."""

    counts: FloatArray  # (intervals, cameras, checks, passed and failed)
    sums: FloatArray  # (intervals, cameras, ways) evidence from that interval until now [nats]

    def scores(self, intervals: int | None = None) -> FloatArray:
        """The evidence against each camera [nats], from all intervals or from the latest."""
        peaks, split = self.sums[:intervals].max(axis=0, initial=0.0), len(_CONTRADICTIONS)
        return np.asarray(peaks[:, :split].sum(axis=1) + peaks[:, split:].max(axis=1))

    @cached_property
    def confirmations(self) -> FloatArray:
        """How many sharp checks were passed, (intervals, cameras)."""
        return np.asarray(self.counts[:, :, _SHARP, 0].sum(axis=2))

    def worst(self, camera: int, intervals: int) -> float:
        """The most evidence against it in any stretch of the latest intervals [nats]."""
        sums = self.sums[:intervals, camera]
        return float((sums - np.minimum.accumulate(np.minimum(sums, 0))).max())

    def most_contradicted(self) -> list[int]:
        """The cameras that fail over a third of their sharp checks, the worst first."""
        passed, failed = self.counts[:, :, _SHARP].sum(axis=(0, 2)).T
        shares = failed / (passed + failed + _FIRST_WEIGHT)
        return [camera for camera in np.argsort(-shares).tolist() if shares[camera] > 1 / 3]

    def onset(self, camera: int) -> int:
        """How many intervals ago the evidence against it began to mount."""
        sums = self.sums[:, camera]
        peaks = sums.max(axis=0)
        return int(sums.argmax(axis=0)[peaks >= min(peaks.max(), 2.0)].max())


class Scorecard:
    def __init__(self, intervals: int) -> None:
        """Checks are forgotten after that many intervals."""
        self.cameras = 0  # one more than the highest number so far
        self._intervals = intervals
        self._now = -1
        self._rows = np.empty((6, 0), dtype=np.int64)  # interval, check, camera, witness, failed, n

    def add(self, outcomes: Outcomes) -> None:
        self._now += 1
        new = np.array([(self._now, *key, n) for key, n in outcomes.counts.items()], dtype=np.int64)
        new = new.reshape(-1, 6).T
        self.cameras = max(self.cameras, int(new[2:4].max(initial=-1)) + 1)
        kept = np.searchsorted(self._rows[0], self._now - self._intervals, side="right")
        self._rows = np.concatenate([self._rows[:, kept:], new], axis=1)

    def forget(self, camera: int) -> None:
        self._rows = self._rows[:, (self._rows[2:4] != camera).all(axis=0)]

    def opponents(self, camera: int) -> set[int]:
        """The other cameras with which it has failed a check."""
        pairs = self._rows[2:4, self._rows[4] == 1]
        return set(pairs[:, (pairs == camera).any(axis=0)].ravel().tolist()) - {camera, NOBODY}

    def weigh(self, ignored: Collection[int]) -> Record:
        """The `ignored` cameras are judged too, but their word counts against nobody."""
        interval, check, camera, witness, failed, count = self._rows
        heard = np.ones(self.cameras + 1, dtype=bool)  # the last is NOBODY
        heard[list(ignored)] = False
        alone = camera == witness
        shape = min(self._now + 1, self._intervals), self.cameras, len(Check), 2
        first = (self._now - interval) * self.cameras

        def tally(who: IntArray, kinds: IntArray, counted: BoolArray) -> FloatArray:
            cells = ((first + who) * len(Check) + kinds) * 2 + failed
            sums = np.bincount(cells[counted], count[counted], minlength=int(np.prod(shape)))
            return sums.reshape(shape).astype(float)

        own = tally(camera, check, alone | heard[witness])
        counts = own + tally(
            witness, _FOR_WITNESS[check], ~alone & (witness != NOBODY) & heard[camera]
        )
        sound = heard[camera] & heard[witness]
        team = np.bincount((check * 2 + failed)[sound], count[sound], 2 * len(Check))
        rates = _honest_rates(team.reshape(-1, 2).astype(float), counts.sum(axis=0), heard[:-1])

        weights = _MOST_AT_ONCE / np.maximum(counts[..., 0] + counts[..., 1], _MOST_AT_ONCE)
        passes, failures = weights * counts[..., 0], weights * counts[..., 1]
        gains = np.log1p(_SHARES.T * (1 / rates[..., None] - 1))  # (cameras, checks, ways)
        ratios = (failures.swapaxes(0, 1) @ gains).swapaxes(0, 1) + passes @ np.log1p(-_SHARES.T)
        return Record(counts, ratios.cumsum(axis=0))


def _honest_rates(team: FloatArray, own: FloatArray, heard: BoolArray) -> FloatArray:
    """p, (cameras, checks): the rate among the `heard` cameras in the checks without this one.

    `team`, (checks, 2), and `own`, (cameras, checks, 2), count passes and failures.
    """
    involved = own * heard[:, None, None]
    others = team - involved
    others[:, _MISSES] -= involved[:, _UNCONFIRMED]
    others[:, _UNCONFIRMED] = others[:, _MISSES]
    first, least = _RATES.T
    rates = (others[..., 1] + _FIRST_WEIGHT * first) / (others.sum(axis=2) + _FIRST_WEIGHT)
    if len(own) > 1:  # a fault that most cameras show, heard or not, is no lie
        alone = own[:, _ALONE, 1] / np.maximum(own[:, _ALONE].sum(axis=2), 1)
        rates[:, _ALONE] = np.maximum(rates[:, _ALONE], np.sort(alone, axis=0)[(len(own) - 1) // 2])
    return np.asarray(np.maximum(rates, least))
