"""One constant-velocity Kalman filter for each labelled target."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.tracker import Prior
from perception.trackers.kernels import kalman_step
from perception.trackers.labelled import SURPRISE, LabelledTracker
from perception.trackers.motion import Motion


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
        means, covariances = self._means.take(rows, axis=0), self._covariances.take(rows, axis=0)
        times = self._measured_at[rows].tolist()
        by_time = {time: _model(self._motion, self._time - time) for time in set(times)}
        models = np.array([by_time[time] for time in times])
        kalman_step(means, covariances, models, positions, noises, SURPRISE)
        self._means[rows], self._covariances[rows] = means, covariances
        self._measured_at[rows] = self._time
        return self._draw(means, covariances)


@lru_cache(maxsize=1024)
def _model(motion: Motion, dt: float) -> FloatArray:
    return np.array(motion.transition(dt))
