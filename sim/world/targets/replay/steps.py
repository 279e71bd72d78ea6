"""The steps from each fix to the same target's next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Steps:
    owners: IntArray  # (n,) of the fixes, sorted by target and then by time
    points: FloatArray  # (n, 2) likewise [m]
    starts: IntArray  # (k,) the fix, in the file's order, that each step leaves
    ends: IntArray  # (k,) and the one that it reaches
    moves: FloatArray  # (k, 2) [m]
    lengths: FloatArray  # (k,) [m]
    intervals: FloatArray  # (k,) [s]

    @classmethod
    def of(cls, times: FloatArray, names: Sequence[str], points: FloatArray) -> Steps:
        numbers: dict[str, int] = {}
        owners = np.array([numbers.setdefault(name, len(numbers)) for name in names])
        order = np.lexsort((times, owners))
        same = np.flatnonzero(np.diff(owners[order]) == 0)
        starts, ends = order[same], order[same + 1]
        moves, intervals = points[ends] - points[starts], times[ends] - times[starts]
        return cls(owners[order], points[order], starts, ends, moves, np.hypot(*moves.T), intervals)

    @property
    def speeds(self) -> FloatArray:
        """Of the steps that take time [m/s]."""
        timed = self.intervals > 1e-9
        return np.asarray(self.lengths[timed] / self.intervals[timed])

    @property
    def typical_speed(self) -> float:
        """The median while moving [m/s]."""
        speeds = self.speeds
        return float(np.median(speeds[speeds > 0])) if speeds.any() else 0.0
