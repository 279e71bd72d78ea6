"""Cameras without images: detections drawn from the true positions inside the footprints."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from perception.box import Box
from perception.detector import Detections
from sim.seeds import stream
from sim.settings import Settings
from sim.typed import Between
from sim.world.cover import Cover
from sim.world.rig import Rig, Scene
from sim.world.sight import sight_targets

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
        """One look for each of these cameras, whose numbers rise."""
        flight, targets, rng, half = scene.flight, scene.targets, self._rng, self._half
        centres, working = self.positions(flight), np.array(cameras, dtype=np.int64)
        pairs = np.empty((2, len(cameras) * len(targets.ids)), dtype=np.int64)
        view = centres, working, targets.positions, half, self._discs(flight), self._disc_radii
        count = sight_targets(*view, *self._target_size, self._errors.miss_rate, rng, pairs)
        seen_by, rows = pairs[0, :count], pairs[1, :count]
        labels, positions = targets.ids[rows], rng.normal(0, self._errors.sigma, (count, 2))
        positions += targets.positions.take(rows, 0)
        if self._settings.gps.sigma:
            shifts, draws = np.zeros((self.count, 3)), rng.standard_normal((len(working), 2))
            shifts[working, :2] = self._gps_sigmas[working, None] * draws
            centres, positions = centres + shifts, positions + shifts[seen_by, :2]
        covariances = self._covariances.take(seen_by, 0)
        numbers, places, first, found = seen_by.tolist(), centres.tolist(), 0, []
        for camera in cameras:
            (x, y, _), end = places[camera], bisect(numbers, camera)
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
