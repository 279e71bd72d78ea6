"""Where targets without a track may be, so that a planner has a reason to explore."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.polygon import Region
from perception.trackers.coverage import cover_counts

_CELLS = 16  # along each side of the arena


class Unsearched:
    """A grid whose cells are emptied by a look, and fill again as targets could walk in."""

    def __init__(self, arena: Box, targets: float, speed: float) -> None:
        """`targets` are spread over ground never searched, and move at `speed` [m/s]."""
        sides = arena.high - arena.low
        shares = (np.mgrid[:_CELLS, :_CELLS].reshape(2, -1) + 0.5) / _CELLS
        self._places: FloatArray = arena.low[:, None] + sides[:, None] * shares
        self._full = targets / _CELLS**2
        self._masses = np.full(_CELLS**2, self._full)
        self._refill_time = float(sides.mean()) / 2 / speed  # [s]

    def update(self, dt: float, searched: Sequence[Region]) -> None:
        self._masses -= math.expm1(-dt / self._refill_time) * (self._full - self._masses)
        self._masses[cover_counts(searched, self._places) > 0] = 0.0

    def masses(self) -> tuple[FloatArray, FloatArray]:
        """Places, (2, n), and the targets expected at each, (n,)."""
        held = self._masses > 0
        return self._places[:, held], self._masses[held]
