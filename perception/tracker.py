"""The tracker interface, and the records on either side of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.detector import Detections


@dataclass(frozen=True)
class Prior:
    """What a tracker is told before the first image. It may list no target at all."""

    arena: Box
    labels: IntArray  # (m,)
    positions: FloatArray  # (m, 2) [m]
    sigma: float  # error of `positions` on each axis [m]
    closed: bool = True  # no target enters or leaves the arena


@dataclass(frozen=True)
class Estimates:
    """Where a tracker believes the targets are now."""

    labels: IntArray | None  # (m,), or None where targets have no identity
    positions: FloatArray  # (m, 2) [m]
    covariances: FloatArray | None  # (m, 2, 2) [m^2]; None where the belief is an intensity
    count: float  # expected number of targets in the arena


@dataclass(frozen=True)
class Forecast:
    """The belief about the near future, as weighted sample paths.

    The weights of the paths that enter a region sum to the expected number of targets that do.
    """

    paths: FloatArray  # (n, times, 2) [m]; NaN while a path is outside the arena
    weights: FloatArray  # (n,) [targets]
    targets: IntArray | None  # (n,) whose path this is, from 0; None for an intensity


class Tracker(Protocol):
    """Fuses every working camera's detections into one belief."""

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        """Set the belief at time 0."""

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        """Advance to `time` and take in one look for each working camera, empty ones too."""

    def estimates(self) -> Estimates: ...

    def forecast(self, horizons: FloatArray) -> Forecast:
        """Predict at each of the horizons [s from now], without changing any later result."""
