"""The paper's tracker: a single integrator whose velocity comes from two measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from filterpy.kalman import KalmanFilter

from perception.arrays import FloatArray
from perception.detector import Detections
from perception.ranges import require_between
from perception.tracker import Estimates, Forecast, Prior
from perception.trackers.fusion import FusedDetections, fuse, prior_detections
from perception.trackers.motion import checked_horizons, elapsed
from perception.trackers.sampling import square_roots, unit_samples

_IDENTITY = np.eye(2)


@dataclass
class _Track:
    filter: KalmanFilter  # of the position at `time`
    time: float  # of the last measurement [s]
    measured: FloatArray  # (2,) that measurement [m]
    velocity: FloatArray  # (2,) [m/s]


class PaperKalmanTracker:
    """p(k + 1) = p(k) + v(k), with v from the last two measurements and 0 before them.

    As in the paper, it knows nothing of empty looks, of walls or of targets that leave.
    """

    needs_labels = True

    def __init__(self, diffusion: float = 0.01, samples: int = 64) -> None:
        require_between(0.0, 1e3, diffusion=diffusion)
        require_between(16, 10_000, samples=samples)
        self._diffusion = diffusion
        self._samples = samples

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        self._time = 0.0
        self._tracks: dict[int, _Track] = {}
        self._unit = unit_samples(2, self._samples, rng)
        self._take_in(prior_detections(prior))
        self._unmeasured = set(self._tracks)  # the prior is no measurement, so gives no velocity

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        elapsed(self._time, time)
        fused = fuse(looks)
        self._time = time
        self._take_in(fused)

    def estimates(self) -> Estimates:
        means, covariances = self._predicted(np.zeros(1))
        labels = np.fromiter(self._tracks, dtype=np.int64)
        return Estimates(labels, means[:, 0], covariances[:, 0], float(len(labels)))

    def forecast(self, horizons: FloatArray) -> Forecast:
        means, covariances = self._predicted(checked_horizons(horizons))
        points = means[..., None] + square_roots(covariances) @ self._unit
        targets = np.repeat(np.arange(len(means)), self._samples)
        paths = points.transpose(0, 3, 1, 2).reshape(len(targets), len(horizons), 2)
        return Forecast(paths, np.full(len(targets), 1 / self._samples), targets)

    def _predicted(self, horizons: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Means, (m, times, 2), and covariances, (m, times, 2, 2)."""
        tracks = self._tracks.values()
        times = np.reshape([track.time for track in tracks], (-1, 1, 1))
        ages = self._time + horizons[:, None] - times
        positions = np.reshape([track.filter.x for track in tracks], (-1, 1, 2))
        velocities = np.reshape([track.velocity for track in tracks], (-1, 1, 2))
        covariances = np.reshape([track.filter.P for track in tracks], (-1, 1, 2, 2))
        growth = self._diffusion * ages[..., None] * _IDENTITY
        return positions + ages * velocities, covariances + growth

    def _take_in(self, fused: FusedDetections) -> None:
        for label, position, noise in zip(
            fused.labels.tolist(), fused.positions, fused.covariances, strict=True
        ):
            track = self._tracks.get(label)
            if track is None:
                kalman = KalmanFilter(dim_x=2, dim_z=2)
                kalman.x, kalman.P = position, noise
                self._tracks[label] = _Track(kalman, self._time, position, np.zeros(2))
                continue
            dt = self._time - track.time
            track.filter.predict(
                u=track.velocity, B=dt * _IDENTITY, Q=self._diffusion * dt * _IDENTITY
            )
            track.filter.update(position, noise, _IDENTITY)
            if dt > 0 and label not in self._unmeasured:
                track.velocity = (position - track.measured) / dt
            self._unmeasured.discard(label)
            track.time, track.measured = self._time, position
