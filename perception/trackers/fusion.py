"""Combines what several cameras saw at one instant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.detector import Detections
from perception.tracker import Prior
from perception.trackers.kernels import fuse_labels
from perception.trackers.sampling import VARIANCE_FLOOR


@dataclass(frozen=True)
class FusedDetections:
    """One position for each target that was seen, all cameras combined."""

    labels: IntArray  # (n,) ascending
    positions: FloatArray  # (n, 2) [m]
    covariances: FloatArray  # (n, 2, 2) [m^2]


def require_finite(looks: Sequence[Detections]) -> None:
    """One NaN would spread through the whole belief."""
    for look in looks:
        if not (np.isfinite(look.positions).all() and np.isfinite(look.covariances).all()):
            raise ValueError(f"A detection at time {look.time:g} is not finite: {look.positions}.")


def fuse(looks: Sequence[Detections]) -> FusedDetections:
    """Weigh simultaneous detections by their precision: the same as updating on each in turn."""
    found = [look for look in looks if len(look.positions)]
    labelled = [look.labels for look in found if look.labels is not None]
    if len(labelled) < len(found):
        raise ValueError(
            "This tracker needs labelled detections: use detector=markers, or tracker=phd."
        )
    if not found:
        return FusedDetections(np.empty(0, dtype=np.int64), np.empty((0, 2)), np.empty((0, 2, 2)))
    labels = np.concatenate(labelled)
    positions = np.concatenate([look.positions for look in found], dtype=float)
    covariances = np.concatenate([look.covariances for look in found], dtype=float)
    if not (count := fuse_labels(labels, positions, covariances)):
        require_finite(found)
    return FusedDetections(labels[:count], positions[:count], covariances[:count])


def prior_detections(prior: Prior) -> FusedDetections:
    covariance = (prior.sigma**2 + VARIANCE_FLOOR) * np.eye(2)
    return FusedDetections(
        prior.labels, prior.positions, np.tile(covariance, (len(prior.labels), 1, 1))
    )


Sightings, prior_sightings = FusedDetections, prior_detections  # as b20f4a2 named them
