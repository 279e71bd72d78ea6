"""From passed and failed checks to the evidence against each camera.

Honest cameras fail checks too: smoke hides targets, and targets can be fast. So a camera's
failures are weighed against the rate p at which the others fail the same kind of check. If a liar
fails a share q of the rest as well, each check adds the log-likelihood ratio

    log((p + q (1 - p)) / p) if it fails,        log(1 - q) if it passes.

A lie may start at any time, so each kind's evidence is the largest sum up to now (Page's CUSUM).
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from perception.arrays import BoolArray, FloatArray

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
_IS_SHARP = np.array([check in _SHARP for check in Check], dtype=float)
_MISSES = [Check.MISS, Check.OLD_MISS, Check.VAGUE_MISS]
_UNCONFIRMED = [Check.UNCONFIRMED, Check.OLD_UNCONFIRMED, Check.VAGUE_UNCONFIRMED]
_ALONE = [Check.JUMP, Check.LEAP, Check.OUTSIDE, Check.STRANGER, Check.BLINK, Check.OWN_MISS]
_IS_ALONE = np.array([check in _ALONE for check in Check])
_FOR_WITNESS: dict[int, int] = dict(zip(_MISSES, _UNCONFIRMED, strict=True))
_CHECKS = len(Check)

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
_PASS_RATIOS = np.log1p(-_SHARES.T)  # (checks, ways) [nats]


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
        return np.asarray(self.counts[..., 0] @ _IS_SHARP)

    def worst(self, camera: int, intervals: int) -> float:
        """The most evidence against it in any stretch of the latest intervals [nats]."""
        sums = self.sums[:intervals, camera]
        return float((sums - np.minimum.accumulate(np.minimum(sums, 0))).max())

    def most_contradicted(self) -> list[int]:
        """The cameras that fail over a third of their sharp checks, the worst first."""
        passed, failed = (_IS_SHARP @ self.counts.sum(axis=0)).T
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
        # A check between two cameras is entered for each. A column has the interval, the camera,
        # its witness, 2 * check + failed, how many such checks, and how many count for the team.
        self._entries = np.empty((6, 0), dtype=np.int64)

    def add(self, outcomes: Outcomes) -> None:
        now = self._now = self._now + 1
        new: list[int] = []
        for (check, camera, witness, failed), n in outcomes.counts.items():
            other = NOBODY if witness == camera else witness
            new += now, camera, other, 2 * check + failed, n, n
            if other != NOBODY:
                new += now, other, camera, 2 * _FOR_WITNESS.get(check, check) + failed, n, 0
        self.cameras = max(self.cameras, max(new[1::6], default=-1) + 1)
        kept = self._entries[0].searchsorted(now - self._intervals, side="right")
        added = np.array(new, dtype=np.int64).reshape(-1, 6).T
        self._entries = np.concatenate([self._entries[:, kept:], added], axis=1)

    def forget(self, camera: int) -> None:
        self._entries = self._entries[:, (self._entries[1:3] != camera).all(axis=0)]

    def opponents(self, camera: int) -> set[int]:
        """The other cameras with which it has failed a check."""
        _, judged, witness, outcome, *_ = self._entries
        return set(witness[(judged == camera) & (outcome % 2 == 1)].tolist()) - {NOBODY}

    def weigh(self, ignored: Collection[int]) -> Record:
        """The `ignored` cameras are judged too, but their word counts against nobody."""
        interval, camera, witness, outcome, count, for_team = self._entries
        heard = np.ones(self.cameras + 1, dtype=bool)  # the last is NOBODY
        if ignored:
            heard[list(ignored)] = False
            count, for_team = count * heard[witness], for_team * (heard[camera] & heard[witness])
        shape = min(self._now + 1, self._intervals), self.cameras, _CHECKS, 2
        cells = ((self._now - interval) * self.cameras + camera) * (2 * _CHECKS) + outcome
        counts = (
            np.bincount(cells, count, math.prod(shape)).reshape(shape).astype(float, copy=False)
        )
        team = np.bincount(outcome, for_team, 2 * _CHECKS).reshape(-1, 2).astype(float)
        rates = _honest_rates(team, counts.sum(axis=0), heard[:-1])

        weights = _MOST_AT_ONCE / np.maximum(counts[..., 0] + counts[..., 1], _MOST_AT_ONCE)
        passes, failures = weights * counts[..., 0], weights * counts[..., 1]
        gains = np.log1p(_SHARES.T * (1 / rates[..., None] - 1))  # (cameras, checks, ways)
        ratios = (failures.swapaxes(0, 1) @ gains).swapaxes(0, 1) + passes @ _PASS_RATIOS
        return Record(counts, ratios.cumsum(axis=0))


def _honest_rates(team: FloatArray, own: FloatArray, heard: BoolArray) -> FloatArray:
    """p, (cameras, checks): the rate among the `heard` cameras in the checks without this one.

    `team`, (checks, 2), and `own`, (cameras, checks, 2), count passes and failures.
    """
    involved = own * heard[:, None, None]
    others = team - involved
    misses, unconfirmed = (slice(checks[0], checks[-1] + 1) for checks in (_MISSES, _UNCONFIRMED))
    others[:, misses] -= involved[:, unconfirmed]
    others[:, unconfirmed] = others[:, misses]
    first, least = _RATES.T
    passed, failed = others[..., 0], others[..., 1]
    rates = (failed + _FIRST_WEIGHT * first) / (passed + failed + _FIRST_WEIGHT)
    if len(own) > 1:  # a fault that most cameras show, heard or not, is no lie
        shares = own[..., 1] / np.maximum(own[..., 0] + own[..., 1], 1)
        least = np.maximum(least, _IS_ALONE * np.sort(shares, axis=0)[(len(own) - 1) // 2])
    return np.asarray(np.maximum(rates, least))
