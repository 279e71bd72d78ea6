"""What reaches the tracker: the options of the `sensing` group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np

from perception.box import Box
from perception.detector import Detections
from sim.typed import Between
from sim.world.geometric import DetectionErrors
from sim.world.targets.motion import TargetState


class Sensing(Protocol):
    def broadcast(
        self, targets: TargetState, arena: Box, ends_round: bool, rng: np.random.Generator
    ) -> Sequence[Detections] | None:
        """Looks that replace the cameras' in this frame, or None to use the cameras'."""


class CameraSensing:
    """The detector's findings, and nothing else."""

    from_cameras = True

    def broadcast(
        self, targets: TargetState, arena: Box, ends_round: bool, rng: np.random.Generator
    ) -> None:
        return None


@dataclass(frozen=True)
class GeometricSensing(DetectionErrors, CameraSensing):
    """The same, with no images: findings are drawn from the truth, with these errors."""


@dataclass(frozen=True)
class BroadcastSensing:
    """The paper's noisy measurement of every target, which no attack touches."""

    sigma: Annotated[float, Between(1e-4, 100)] = 0.1  # on each axis [m]
    every_frame: bool = False

    def broadcast(
        self, targets: TargetState, arena: Box, ends_round: bool, rng: np.random.Generator
    ) -> Sequence[Detections]:
        if not (ends_round or self.every_frame):
            return []
        positions = rng.normal(targets.positions, self.sigma)
        covariances = np.tile(self.sigma**2 * np.eye(2), (len(positions), 1, 1))
        return [Detections(targets.time, positions, covariances, targets.ids.copy(), arena)]
