"""The detector interface."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Protocol

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.camera import Frame
from perception.polygon import Region


@dataclass(frozen=True)
class Detections:
    """What one camera saw in one frame."""

    time: float  # [s]
    positions: FloatArray  # (n, 2) on the ground, world frame [m]
    covariances: FloatArray  # (n, 2, 2) [m^2]
    labels: IntArray | None  # (n,), or None where targets look alike
    searched: Region  # ground on which a target would have been reported
    colours: FloatArray | None = None  # (n, 2, 3) RGB of each lower and upper half [grey levels]

    def only(self, kept: BoolArray) -> Detections:
        """The same look with some of its detections."""
        return replace(
            self,
            positions=self.positions[kept],
            covariances=self.covariances[kept],
            labels=None if self.labels is None else self.labels[kept],
            colours=None if self.colours is None else self.colours[kept],
        )

    def misshapen(self) -> str | None:
        """Says which of its arrays does not fit the others, if one does not."""
        count = len(self.positions)
        shapes = {"positions": (count, 2), "covariances": (count, 2, 2), "labels": (count,)}
        for name, shape in shapes.items():
            array = getattr(self, name)
            if array is None and name == "labels":
                continue
            found = getattr(array, "shape", None)
            if found != shape and (count or found is None or math.prod(found)):
                given = found or type(array).__name__
                return f"its {name} must be an array of shape {shape}, not {given}"
        return None


class Detector(Protocol):
    """Finds targets in one image."""

    def detect(self, frame: Frame) -> Detections: ...
