"""Targets that stand still."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from perception.box import Box
from sim.typed import Between
from sim.world.targets.motion import TargetMotion, TargetState
from sim.world.targets.placement import MAX_COUNT, as_rows, scatter


class Static(TargetMotion):
    def __init__(self, count: Annotated[int, Between(0, MAX_COUNT)] = 30) -> None:
        self.count = count

    def start(self, arena: Box, radius: float, rng: np.random.Generator) -> TargetState:
        positions = as_rows(scatter(self.count, arena, radius, rng))
        headings = rng.uniform(-np.pi, np.pi, self.count)
        self._state = TargetState(0.0, np.arange(self.count), positions, headings)
        return self._state

    def advance(self, time: float, footprints: Sequence[Box]) -> TargetState:
        return replace(self._state, time=time)

    def id_count(self, duration: float) -> int:
        return self.count
