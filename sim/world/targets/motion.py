"""The interface of a target motion model."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from sim.world.targets.reading import Reading


@dataclass(frozen=True)
class TargetState:
    """The targets that are in the arena at one instant. This is ground truth."""

    time: float  # [s]
    ids: IntArray  # (m,) from 0, ascending; never reused
    positions: FloatArray  # (m, 2) [m]
    headings: FloatArray  # (m,) [rad]


class TargetMotion(ABC):
    """Moves the targets. Only the seed decides how, unless the model reacts to footprints."""

    duration: float = math.inf  # [s] how long the motion is defined for
    closed: bool = True  # no target enters or leaves
    extent: float | None = None  # [m] side of the centred square that recorded motion needs
    reading: Reading | None = None  # what was understood of a recording

    @abstractmethod
    def start(self, arena: Box, radius: float, rng: np.random.Generator) -> TargetState:
        """Place the targets, each a disc of `radius`; raise `InputError` if they do not fit."""

    @abstractmethod
    def advance(self, time: float, footprints: Sequence[Box]) -> TargetState:
        """The state at `time`, which never decreases. `footprints` are the flying drones'."""

    @abstractmethod
    def id_count(self, duration: float) -> int:
        """A ceiling on the number of ids used in a run of `duration` seconds."""

    def name(self, target: int) -> str:
        """The id that files show for a target."""
        return str(target)
