"""Cameras without images: detections drawn from the true positions inside the footprints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Annotated

import numpy as np

from perception.box import Box
from perception.detector import Detections
from sim.seeds import stream
from sim.settings import Settings
from sim.typed import Between
from sim.world.cover import Cover
from sim.world.rig import Rig, Scene
from sim.world.sight import in_footprints

_FALSE_LABELS = 1000  # a false detection reads as any of this many labels


@dataclass(frozen=True)
class DetectionErrors:
    sigma: Annotated[float, Between(1e-4, 100)] = 0.003  # on each axis [m]
    miss_rate: Annotated[float, Between(0, 1)] = 0.002  # of a target in plain view, in one look
    clutter: Annotated[float, Between(0, 10)] = 0.0  # false detections in one look [1/m^2]


class GeometricCameras(Rig):
    """A target that is hidden in part is missed. `gps.sigma` shifts each look as a whole."""

    def __init__(
        self, settings: Settings, cover: Cover | None, errors: DetectionErrors, labelled: bool
    ) -> None:
        super().__init__(settings, cover)
        self._errors, self._labelled = errors, labelled
        self._rng = stream(settings.seed, "detections")
        self._half = settings.camera.footprint / 2  # [m]
        drones = np.arange(self.count) < settings.team.size
        self._gps_sigmas = settings.gps.sigma * drones  # (cameras,) [m]
        variances = errors.sigma**2 + self._gps_sigmas**2
        self._covariances = variances[:, None, None] * np.eye(2)  # (cameras, 2, 2) [m^2]

    def detect(self, scene: Scene, cameras: Sequence[int]) -> list[Detections]:
        """One look for each of these cameras."""
        flight, targets, rng, half = scene.flight, scene.targets, self._rng, self._half
        eyes = self.positions(flight).take(cameras, axis=0)
        pairs = np.empty((2, len(eyes) * len(targets.ids)), dtype=np.int64)
        looks, rows = pairs[:, : in_footprints(eyes, targets.positions, half, pairs)]
        places = targets.positions.take(rows, axis=0)
        missed = self.hidden(eyes.take(looks, axis=0), places, looks * 0, [flight])
        missed |= rng.random(len(rows)) < self._errors.miss_rate
        if np.count_nonzero(missed):
            (seen,) = (~missed).nonzero()
            looks, rows, places = looks[seen], rows[seen], places.take(seen, axis=0)
        labels, positions = (
            targets.ids[rows],
            places + rng.normal(0, self._errors.sigma, places.shape),
        )
        centres = eyes[:, :2]
        if self._settings.gps.sigma:
            shifts = self._gps_sigmas.take(cameras)[:, None] * rng.standard_normal(centres.shape)
            centres, positions = centres + shifts, positions + shifts[looks]
        covariances = self._covariances.take(cameras, axis=0).take(looks, axis=0)
        ends, first, found = accumulate(np.bincount(looks, minlength=len(eyes)).tolist()), 0, []
        for camera, (x, y), end in zip(cameras, centres.tolist(), ends, strict=True):
            look = Detections(
                flight.time,
                positions[first:end],
                covariances[first:end],
                labels[first:end] if self._labelled else None,
                Box(x - half, y - half, x + half, y + half),
            )
            found.append(self._with_clutter(look, camera) if self._errors.clutter else look)
            first = end
        return found

    def _with_clutter(self, look: Detections, camera: int) -> Detections:
        rng, searched, labels = self._rng, look.searched, look.labels
        count = rng.poisson(self._errors.clutter * searched.area)
        positions = np.concatenate(
            [look.positions, rng.uniform(searched.low, searched.high, (count, 2))]
        )
        if labels is not None:
            labels = np.concatenate([labels, rng.integers(_FALSE_LABELS, size=count)])
        covariances = np.tile(self._covariances[camera], (len(positions), 1, 1))
        return replace(look, positions=positions, covariances=covariances, labels=labels)
