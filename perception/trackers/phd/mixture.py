"""An intensity of targets, as a sum of small Gaussian kernels.

A kernel is a Kalman filter on each axis, so a precise detection never starves the filter of
samples. Kernels that grow wide are split, so footprints and walls can still cut sharp edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray

UNSEEN = -1  # the origin of kernels that descend from no detection
LOST = -2  # that of kernels whose target has been out of sight too long to tell from others
SPLIT_SHARE = 0.25  # of its covariance that a kernel keeps when it is split


@dataclass(frozen=True)
class Mixture:
    """The weights of the kernels in a region sum to the expected number of targets in it."""

    states: FloatArray  # (4, n) means: x, y [m], then their rates [m/s]
    spreads: FloatArray  # (3, 2, n) on each axis: var(x), cov(x, v), var(v)
    weights: FloatArray  # (n,) [targets]
    origins: IntArray  # (n,) number of the detection that a kernel descends from, UNSEEN or LOST

    @property
    def owners(self) -> IntArray:
        """Each kernel's known target, counted from 1; 0 where it has none."""
        return np.maximum(self.origins + 1, 0)

    def take(self, which: IntArray | BoolArray) -> Mixture:
        index = np.flatnonzero(which) if which.dtype == bool else which
        return Mixture(
            self.states.take(index, axis=-1),
            self.spreads.take(index, axis=-1),
            self.weights[index],
            self.origins[index],
        )

    def put(self, where: slice, other: Mixture) -> None:
        self.states[:, where], self.spreads[..., where] = other.states, other.spreads
        self.weights[where], self.origins[where] = other.weights, other.origins

    def predict(self, move: FloatArray, noise: FloatArray, dt: float, flow: Flow) -> None:
        """Kalman's prediction, in place. `move` and `noise` are `Motion.axis_transition(dt)`."""
        mean, variance = flow
        reach, kept = move[:, 1]
        own = self.states[2:] - mean
        self.states[:2] += dt * mean + reach * own
        self.states[2:] = mean + kept * own
        xx, xv, vv = self.spreads
        xx += reach * (2 * xv + reach * vv) + noise[0, 0] * variance
        xv[:] = kept * (xv + reach * vv) + noise[0, 1] * variance
        vv[:] = kept**2 * vv + noise[1, 1] * variance

    def resampled(self, quantum: float, rng: np.random.Generator) -> Mixture:
        """Copies that weigh `quantum` each; every kernel keeps its weight on average."""
        ladder = np.floor(np.cumsum(self.weights) / quantum + rng.random()).astype(np.int64)
        copies = self.take(np.repeat(np.arange(len(ladder)), np.diff(ladder, prepend=0)))
        copies.weights[:] = quantum
        return copies

    def scatter(self, kept: float, rng: np.random.Generator) -> None:
        """Trade all but the `kept` share of each covariance for a random shift, in place."""
        xx, xv, vv = self.spreads * (1 - kept)
        first, second = rng.standard_normal((2, *xx.shape))
        shift = np.sqrt(xx) * first
        slope = xv / xx
        self.states[:2] += shift
        self.states[2:] += slope * shift + np.sqrt(np.maximum(vv - slope * xv, 0.0)) * second
        self.spreads[:] *= kept

    def refined(self, widest: float, quantum: float, rng: np.random.Generator) -> Mixture:
        """The same intensity on average, with wide kernels split and light ones thinned out."""
        variances = self.spreads[0]
        unfit = (np.maximum(*variances) > widest**2) | (self.weights < quantum / 2)
        if not unfit.any():
            return self
        pieces = self.take(unfit).resampled(quantum, rng)
        pieces.scatter(SPLIT_SHARE, rng)
        # Thinning is fair only on average, and a known target must not gain or lose by it.
        before = np.bincount(self.owners[unfit], self.weights[unfit])
        owners = pieces.owners
        after = np.bincount(owners, pieces.weights)[owners]
        pieces.weights[:] *= np.where(before[owners] > quantum, before[owners] / after, 1.0)
        return join(self.take(~unfit), pieces)


Flow = tuple[FloatArray, FloatArray]  # mean [m/s] and variance of the local velocity, each (2, n)


def kernels(
    positions: FloatArray, variances: FloatArray | float, flow: Flow, weights: FloatArray | float
) -> Mixture:
    """Unseen targets at the positions, (2, n), that move as others do there."""
    count = positions.shape[1]
    spreads = np.zeros((3, 2, count))
    spreads[0], spreads[2] = variances, flow[1]
    states = np.concatenate([positions, flow[0]])
    return Mixture(states, spreads, np.full(count, weights), np.full(count, UNSEEN))


def join(*parts: Mixture) -> Mixture:
    return Mixture(
        np.concatenate([part.states for part in parts], axis=-1),
        np.concatenate([part.spreads for part in parts], axis=-1),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.origins for part in parts]),
    )


def merged(mixture: Mixture, groups: IntArray, count: int) -> Mixture:
    """One kernel for each of `count` groups, with the group's weight, mean and covariance."""

    def sums(values: FloatArray) -> FloatArray:
        rows = values.reshape(int(np.prod(values.shape[:-1])), len(groups))
        totals = np.array([np.bincount(groups, row, count) for row in rows], dtype=np.float64)
        return totals.reshape(*values.shape[:-1], count)

    weights = sums(mixture.weights)
    shares = mixture.weights / np.maximum(weights, np.finfo(float).tiny)[groups]
    states = sums(shares * mixture.states)
    offsets = mixture.states - states[:, groups]
    x, v = offsets[:2], offsets[2:]
    spreads = sums(shares * (mixture.spreads + np.array([x * x, x * v, v * v])))
    return Mixture(states, spreads, weights, np.full(count, UNSEEN))
