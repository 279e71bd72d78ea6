"""Finds the few fixes that lie far from all others, as a receiver's glitches do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from perception.arrays import BoolArray, FloatArray
from sim.world.targets.replay.steps import Steps

_LEAST_FIXES = 6
_MOST_SHARE = 0.01  # of the fixes; one may always be a stray
_LEAST_DISTANCE = 10.0  # [m]
_FAR, _VERY_FAR = 3.0, 30.0  # times as far from the middle as any other fix
_TOO_FAST = 10.0  # times the speed of the fastest twentieth of the other steps


def find_strays(times: FloatArray, names: Sequence[str], points: FloatArray) -> BoolArray:
    """A far fix is a stray if its target leaps there, or has no other. A far target is none."""
    strays = np.zeros(len(points), dtype=bool)
    if len(points) < _LEAST_FIXES:
        return strays
    distances = np.hypot(*(points - np.median(points, axis=0)).T)
    outer = np.sort(distances)[-2 - int(_MOST_SHARE * len(points)) :]
    gaps = np.flatnonzero(outer[1:] > np.maximum(_FAR * outer[:-1], _LEAST_DISTANCE))
    if not len(gaps):
        return strays
    reach = outer[gaps[0]]
    is_far = distances > reach
    steps = Steps.of(times, names, points)
    speeds = steps.lengths / np.maximum(steps.intervals, 1e-9)
    inner = ~is_far[steps.starts] & ~is_far[steps.ends]
    usual = np.percentile(speeds[inner], 95) if inner.any() else np.inf
    crossing = is_far[steps.starts] != is_far[steps.ends]
    leaps = crossing & ((speeds > _TOO_FAST * usual) | (steps.lengths > _VERY_FAR * reach))
    leapers = {names[fix] for fix in steps.starts[leaps].tolist()}
    is_alone = ~np.isin(np.arange(len(points)), [steps.starts, steps.ends])
    for fix in np.flatnonzero(is_far).tolist():
        strays[fix] = is_alone[fix] or names[fix] in leapers
    return strays
