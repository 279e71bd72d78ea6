"""Fixes joined into continuous motion."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from sim.world.targets.motion import TargetState
from sim.world.targets.replay.fixes import Fixes

GAP_IN_INTERVALS = 10  # unless told, a silence this many times a target's usual one is an absence
_INSTANT = 1e-9  # [s] so that rounding in a clock does not step over a track's first or last fix


class Tracks:
    """Each target goes straight from fix to fix, and is absent during a gap.

    Targets are numbered as they first appear, so a short run uses only low numbers.
    """

    def __init__(self, fixes: Fixes, max_gap: float | None) -> None:
        self.names, owners = _numbered(fixes)
        self._instants, ranks = np.unique(fixes.times, return_inverse=True)
        # One integer sorts by target and then by time, so one search serves all targets.
        self._keys, merged = np.unique(owners * len(self._instants) + ranks, return_inverse=True)
        owners, ranks = np.divmod(self._keys, len(self._instants))
        self._times = self._instants[ranks]  # (n,) [s]
        self.warnings: list[str] = []
        self.positions = _mean_positions(fixes, merged, self.warnings)  # (n, 2) [m]

        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        self.arrivals = self._times[firsts]  # (targets,) [s] ascending
        self._departures = np.maximum.reduceat(self._times, firsts)  # (targets,) [s]
        self._joined = _joined_to_next(self._times, firsts, max_gap)  # (n,)
        steps = np.diff(self.positions, axis=0, append=self.positions[-1:])
        intervals = np.where(self._joined, np.diff(self._times, append=np.inf), np.inf)
        self._velocities = steps / intervals[:, None]  # (n, 2) [m/s] after each fix
        self._headings = _headings(self._velocities, firsts)  # (n,) [rad]

    @property
    def end(self) -> float:
        return float(self._instants[-1])

    @property
    def unbroken(self) -> bool:
        """Whether every target is there from the first instant to the last."""
        whole = self.arrivals[-1] == self._instants[0] and self._departures.min() == self.end
        return bool(whole and np.count_nonzero(~self._joined) == len(self.names))

    @property
    def stretches(self) -> tuple[FloatArray, FloatArray]:
        """The lowest and highest corner, each (n, 2) [m], of the way from each fix to the next."""
        ends = np.where(self._joined[:, None], np.roll(self.positions, -1, axis=0), self.positions)
        return np.minimum(self.positions, ends), np.maximum(self.positions, ends)

    def at(self, time: float) -> TargetState:
        ids = np.flatnonzero(
            (self.arrivals <= time + _INSTANT) & (time - _INSTANT <= self._departures)
        )
        rank = np.searchsorted(self._instants, time + _INSTANT, side="right") - 1
        latest = np.searchsorted(self._keys, ids * len(self._instants) + rank, side="right") - 1
        present = self._joined[latest] | (time - self._times[latest] <= _INSTANT)
        ids, latest = ids[present], latest[present]
        moved = self._velocities[latest] * (time - self._times[latest])[:, None]
        return TargetState(time, ids, self.positions[latest] + moved, self._headings[latest])


def _numbered(fixes: Fixes) -> tuple[list[str], IntArray]:
    """The targets' names by first appearance, whatever the rows' order, and each fix's number."""
    arrivals: dict[str, float] = {}
    for name, time in zip(fixes.names, fixes.times.tolist(), strict=True):
        arrivals[name] = min(time, arrivals.get(name, time))
    names = sorted(arrivals, key=lambda name: (arrivals[name], len(name), name))
    numbers = {name: number for number, name in enumerate(names)}
    return names, np.array([numbers[name] for name in fixes.names])


def _mean_positions(fixes: Fixes, merged: IntArray, warnings: list[str]) -> FloatArray:
    """One position for all the fixes of one target at one instant."""
    sums = np.column_stack([np.bincount(merged, axis) for axis in fixes.positions.T])
    means = np.asarray(sums / np.bincount(merged)[:, None])
    spread = np.linalg.norm(fixes.positions - means[merged], axis=1)
    if spread.max() > 1e-6:
        warnings.append(
            "Simultaneous fixes of a target were averaged. Those of "
            f"{fixes.names[spread.argmax()]!r} lie {spread.max():.3g} m from their mean."
        )
    return means


def _joined_to_next(times: FloatArray, firsts: IntArray, max_gap: float | None) -> BoolArray:
    joined = []
    for track in np.split(times, firsts[1:]):
        intervals = np.diff(track)
        usual = np.median(intervals) if len(intervals) else 0.0
        limit = GAP_IN_INTERVALS * usual if max_gap is None else max_gap
        joined.append(np.append(intervals <= limit + _INSTANT, False))
    return np.concatenate(joined)


def _headings(velocities: FloatArray, firsts: IntArray) -> FloatArray:
    """The direction of travel. A target that stands still keeps facing the same way."""
    turns = np.hypot(*velocities.T) > 0
    turns[firsts] = True
    last_turn = np.maximum.accumulate(np.where(turns, np.arange(len(turns)), 0))
    return np.asarray(np.arctan2(velocities[last_turn, 1], velocities[last_turn, 0] + 0.0))
