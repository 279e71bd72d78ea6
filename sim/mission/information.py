"""The objective that rewards what the cameras would teach, not what they would count."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import sparse

from perception.arrays import FloatArray, IntArray
from planning.arrays import sums_by
from planning.geometry.paths import merge_columns
from planning.objectives.base import Objective
from planning.objectives.information import GaussianInformation, OccupancyInformation
from sim.mission.problems import Coverage
from sim.typed import Between


@dataclass(frozen=True)
class Information:
    """Mutual information between the targets, at mid-round, and the round's measurements.

    A labelled target is a Gaussian, and its information is averaged over the paths that it may
    take, since they decide how often it is seen. An intensity is cut into independent cells.
    """

    noise: Annotated[float, Between(1e-4, 100)] = 0.05  # of one measurement, on each axis [m]
    cell: Annotated[float, Between(0.01, 1000)] = 0.5  # side [m]
    detection_probability: Annotated[float, Between(0.001, 0.999)] = 0.8  # of one look at a cell

    def build(self, coverage: Coverage) -> Objective:
        forecast = coverage.forecast
        places = _mid_round(forecast.paths)
        paths = np.flatnonzero(np.isfinite(places[:, 0]) & (forecast.weights > 0))
        frames, places, weights = coverage.frames[:, paths], places[paths], forecast.weights[paths]
        if forecast.targets is not None:
            targets = np.unique(forecast.targets[paths], return_inverse=True)[1]
            looks, merged, firsts = merge_columns(frames, weights, kinds=targets)
            covariances = _covariances(places, weights, targets)[targets[firsts]]
            return GaussianInformation(looks, covariances, self.noise, merged)
        corners = np.floor(places / self.cell)
        cells = np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)[1]
        masses = sums_by(cells, weights, 0)  # the mean of a Poisson count
        shares = sparse.csr_array(
            (weights / masses[cells], (np.arange(len(paths)), cells)), (len(paths), len(masses))
        )
        return OccupancyInformation(frames @ shares, -np.expm1(-masses), self.detection_probability)


def _mid_round(paths: FloatArray) -> FloatArray:
    """Where each path is in the middle frame, or in the first if it has left by then."""
    middle = paths[:, paths.shape[1] // 2]
    return np.where(np.isnan(middle), paths[:, 0], middle)


def _covariances(places: FloatArray, weights: FloatArray, targets: IntArray) -> FloatArray:
    """(targets, 2, 2) of the weighted places."""
    shares = weights / sums_by(targets, weights, 0)[targets]
    x, y = (axis - sums_by(targets, shares * axis, 0)[targets] for axis in places.T)
    xx, xy, yy = (sums_by(targets, shares * product, 0) for product in (x * x, x * y, y * y))
    return np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)
