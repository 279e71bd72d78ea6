"""One constant-velocity Kalman filter for each labelled target."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.tracker import Prior
from perception.trackers.kernels import kalman_step
from perception.trackers.labelled import SURPRISE, LabelledTracker


class KalmanTracker(LabelledTracker):
    """The filter takes in detections; between them, samples of its Gaussian take in empty looks."""

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        # One row a target, as of its last measurement.
        self._means = np.empty((0, 4))
        self._covariances = np.empty((0, 4, 4))
        self._measured_at = np.empty(0)  # [s]
        super().start(prior, rng)

    def _begin(self, means: FloatArray, covariances: FloatArray) -> FloatArray:
        self._means = np.concatenate([self._means, means])
        self._covariances = np.concatenate([self._covariances, covariances])
        self._measured_at = np.append(self._measured_at, np.full(len(means), self._time))
        return super()._begin(means, covariances)

    def _keep(self, rows: BoolArray) -> None:
        self._means, self._covariances = self._means[rows], self._covariances[rows]
        self._measured_at = self._measured_at[rows]
        super()._keep(rows)

    def _correct(self, rows: IntArray, positions: FloatArray, noises: FloatArray) -> FloatArray:
        filters = self._means, self._covariances, self._measured_at
        model = self._time, self._motion.memory, self._motion.velocity_sigma
        kalman_step(*filters, rows, *model, positions, noises, SURPRISE)
        return self._draw(self._means, self._covariances, rows)
