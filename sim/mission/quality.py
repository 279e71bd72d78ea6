"""How well the detector and the drones did, against ground truth, over a whole run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.detector import Detections
from perception.matching import assign, distances
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState


def match(look: Detections, targets: TargetState, gate: float) -> tuple[IntArray, FloatArray]:
    """The rows of `targets` that were detected within `gate` [m], and each one's error [m].

    A target explains one detection at most, and a labelled detection only its own target.
    """
    gaps = np.fmin(distances(look.positions, targets.positions), gate)  # a lie may hold a NaN
    if look.labels is not None:
        gaps[look.labels[:, None] != targets.ids] = gate
    pairs = assign(gaps)
    errors = gaps[pairs]
    return pairs[1][errors < gate], errors[errors < gate]


def held(truth: FloatArray, estimates: FloatArray, distance: float) -> int:
    """The most targets that can each be given an estimate of their own within `distance` [m]."""
    far = distances(truth, estimates) > distance
    return int(np.count_nonzero(~far[assign(far.astype(float))]))


@dataclass
class DetectionQuality:
    chances: int = 0  # unoccluded targets inside a working footprint, over all images
    hits: int = 0  # those that were detected
    matched: int = 0  # detections of a real target
    false_positives: int = 0
    squared_error: float = 0.0  # summed over the matched detections [m^2]

    def add(self, detections: int, errors: FloatArray, found: BoolArray) -> None:
        """`found` has one entry for each unoccluded target inside the footprint."""
        self.chances += len(found)
        self.hits += int(np.count_nonzero(found))
        self.matched += len(errors)
        self.false_positives += detections - len(errors)
        self.squared_error += float(errors @ errors)

    def summary(self) -> dict[str, float | None]:
        reported = self.matched + self.false_positives
        return {
            "recall": self.hits / self.chances if self.chances else None,
            "precision": self.matched / reported if reported else None,
            "false_positives": self.false_positives,
            "rms_error_m": math.sqrt(self.squared_error / self.matched) if self.matched else None,
        }


@dataclass
class FlightQuality:
    """Extremes at the times of the images, over the drones that still fly."""

    max_error: float = 0.0  # from the set-point [m]
    min_upright: float = 1.0  # cosine of the tilt
    min_separation: float = math.inf  # [m]
    min_horizontal_separation: float = math.inf  # seen from above [m]

    def add(self, flights: Sequence[FlightState], setpoints: FloatArray) -> None:
        """`setpoints` is (frames, drones, 3) [m]."""
        flying = np.array([flight.available for flight in flights])
        positions = np.array([flight.positions for flight in flights])
        upright = np.array([flight.world_from_body[:, 2, 2] for flight in flights])
        errors = np.square(positions - setpoints).sum(axis=2)
        self.max_error = max(self.max_error, math.sqrt(errors.max(initial=0, where=flying)))
        self.min_upright = float(upright.min(initial=self.min_upright, where=flying))
        pairs = flying[:, :, None] & flying[:, None] & ~np.eye(flying.shape[1], dtype=bool)
        axes = positions.transpose(2, 0, 1)
        squares = np.square(axes[..., None] - axes[:, :, None])
        level = squares[0] + squares[1]
        nearest = math.sqrt((level + squares[2]).min(initial=math.inf, where=pairs))
        self.min_separation = min(self.min_separation, nearest)
        nearest = math.sqrt(level.min(initial=math.inf, where=pairs))
        self.min_horizontal_separation = min(self.min_horizontal_separation, nearest)

    def summary(self) -> dict[str, float | None]:
        alone = math.isinf(self.min_separation)
        return {
            "max_error_m": self.max_error,
            "max_tilt_deg": math.degrees(math.acos(max(self.min_upright, -1.0))),
            "min_separation_m": None if alone else self.min_separation,
            "min_horizontal_separation_m": None if alone else self.min_horizontal_separation,
        }
