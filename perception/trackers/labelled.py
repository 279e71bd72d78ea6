"""What the `kalman` and `particle` trackers share: all but the use of a detection."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.detector import Detections
from perception.ranges import require_between
from perception.tracker import Estimates, Forecast, Prior
from perception.trackers.clouds import Clouds, Visibility
from perception.trackers.fusion import FusedDetections, fuse, prior_detections
from perception.trackers.kernels import draw_samples
from perception.trackers.motion import Motion, elapsed
from perception.trackers.sampling import unit_samples
from perception.trackers.walls import Walls

FORGOTTEN = 0.01  # a target less likely than this to be in the arena is dropped
MISREAD = 0.02  # chance that a label seen only once belongs to no target
SURPRISE = 18.4  # normalised innovation squared that the model exceeds once in 10,000 updates


class LabelledTracker(ABC):
    """Keeps a cloud of samples for each label, and thins it wherever a camera finds nothing."""

    needs_labels = True

    def __init__(
        self,
        speed: float = 0.16,
        memory: float = 4.0,
        margin: float = 0.0,
        detection_probability: float = 0.9,
        hidden_share: float = 0.02,
        hidden_time: float = 3.0,
        samples: int = 128,
    ) -> None:
        """conf/tracker/kalman.yaml explains the settings."""
        require_between(0.0, 1e3, margin=margin)
        require_between(16, 10_000, samples=samples)
        self._motion = Motion(speed, memory)
        self._visibility = Visibility(detection_probability, hidden_share, hidden_time)
        self._margin = margin
        self._samples = samples

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        self._time = 0.0
        self._rng = rng
        self._forecast_seed = int(rng.integers(2**63))
        self._updates = 0
        self._rows: dict[int, int] = {}  # label -> row of the clouds, in row order
        self._walls = Walls(prior, self._margin)
        self._clouds = Clouds(self._walls, self._motion, self._visibility, self._samples, rng)
        self._unit = np.ascontiguousarray(unit_samples(4, self._clouds.core_size, rng))
        self._take_in(prior_detections(prior), doubt=0.0)

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        fused = fuse(looks)
        dt = elapsed(self._time, time)
        self._walls.admit(fused.positions, fused.covariances)
        self._clouds.predict(dt)
        self._time = time
        self._updates += 1
        seen = self._take_in(fused, doubt=MISREAD)
        if looks:
            missed = np.ones(len(self._rows), dtype=bool)
            missed[seen] = False
            self._clouds.miss([look.searched for look in looks], missed)
        if self._clouds.least_presence < FORGOTTEN:
            self._keep(self._clouds.presence >= FORGOTTEN)

    def estimates(self) -> Estimates:
        presence = self._clouds.presence
        labels = np.fromiter(self._rows, dtype=np.int64)
        positions, covariances = self._clouds.position_moments()
        if self._clouds.least_presence < 0.5:
            likely = presence >= 0.5
            labels, positions, covariances = labels[likely], positions[likely], covariances[likely]
        return Estimates(labels, positions, covariances, float(presence.sum()))

    def forecast(self, horizons: FloatArray) -> Forecast:
        rng = np.random.default_rng([self._forecast_seed, self._updates])
        return self._clouds.forecast(horizons, rng)

    @abstractmethod
    def _correct(self, rows: IntArray, positions: FloatArray, noises: FloatArray) -> FloatArray:
        """New samples, (4, rows, core size), for known targets that were measured again."""

    def _begin(self, means: FloatArray, covariances: FloatArray) -> FloatArray:
        """Likewise for new targets, which take the next rows."""
        return self._draw(means, covariances, np.arange(len(means)))

    def _keep(self, rows: BoolArray) -> None:
        labels = np.fromiter(self._rows, dtype=np.int64)[rows].tolist()
        self._rows = {label: row for row, label in enumerate(labels)}
        self._clouds.keep(rows)

    def _draw(self, means: FloatArray, covariances: FloatArray, rows: IntArray) -> FloatArray:
        """Samples with exactly those rows' means, (n, 4), and covariances, (n, 4, 4)."""
        states = np.empty((4, len(rows), self._clouds.core_size))
        draw_samples(means, covariances, rows, self._unit, states)
        return states

    def _take_in(self, fused: FusedDetections, doubt: float) -> IntArray:
        """Redraw the clouds of the sighted targets, and return their rows."""
        known = len(self._rows)
        labels = fused.labels.tolist()
        rows = np.array([self._rows.setdefault(label, len(self._rows)) for label in labels], int)
        measured = rows, fused.positions, fused.covariances
        if any_new := len(self._rows) > known:
            old = rows < known
            measured = rows[old], fused.positions[old], fused.covariances[old]
        if len(measured[0]):
            self._clouds.replace(measured[0], self._correct(*measured))
        if any_new:
            means = np.pad(fused.positions[~old], ((0, 0), (0, 2)))
            covariances = np.pad(fused.covariances[~old], ((0, 0), (0, 2), (0, 2)))
            covariances[:, 2:, 2:] = self._motion.velocity_sigma**2 * np.eye(2)
            self._clouds.extend(len(means))
            self._clouds.replace(rows[~old], self._begin(means, covariances), doubt)
        return rows
