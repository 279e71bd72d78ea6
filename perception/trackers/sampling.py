"""Drawing, resampling and summarising weighted samples."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box

VARIANCE_FLOOR = 1e-8  # [m^2] keeps exact measurements invertible
TINY = 1e-100  # floor on weights, so that a cloud can always be normalised
_LEAST_BANK = 1 << 16  # normals


def normals(count: int, rng: np.random.Generator) -> FloatArray:
    """Read-only standard normals: a stretch of one bank, from a random place.

    Fresh ones would cost ten times the step that they are for.
    """
    return stretch(bank_for(count), count, rng)


@lru_cache(maxsize=256)
def bank_for(count: int) -> FloatArray:
    return _bank(max(_LEAST_BANK, 4 << count.bit_length()))


def stretch(bank: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    first = int(rng.random() * (len(bank) - count))
    return bank[first : first + count]


@cache
def _bank(size: int) -> FloatArray:
    """Each value comes with its negative, so that the bank adds no drift."""
    rng = np.random.default_rng(0)
    half = rng.standard_normal(size // 2)
    bank = rng.permutation(np.concatenate([half, -half]) / np.sqrt(np.mean(half**2)))
    bank.flags.writeable = False
    return bank


def unit_samples(dimensions: int, count: int, rng: np.random.Generator) -> FloatArray:
    """Normal samples, (dimensions, count), whose mean is exactly 0 and covariance exactly I."""
    samples = rng.standard_normal((dimensions, count))
    samples -= samples.mean(axis=1, keepdims=True)
    whitened = np.linalg.solve(np.linalg.cholesky(samples @ samples.T / count), samples)
    return np.asarray(whitened, dtype=np.float64)


def square_roots(covariances: FloatArray) -> FloatArray:
    """Cholesky factors, (..., d, d), of covariances that may be singular."""
    jitter = 1e-12 * (1 + np.trace(covariances, axis1=-2, axis2=-1))[..., None, None]
    roots = np.linalg.cholesky(covariances + jitter * np.eye(covariances.shape[-1]))
    return np.asarray(roots, dtype=np.float64)


def anywhere(arena: Box, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
    """Uniform positions, (2, *shape)."""
    x = rng.uniform(arena.x_min, arena.x_max, shape)
    return np.array([x, rng.uniform(arena.y_min, arena.y_max, shape)])


def entering(arena: Box, velocity_sigma: float, count: int, rng: np.random.Generator) -> FloatArray:
    """States, (4, count), of targets that cross the arena's edge inwards, anywhere along it."""
    states = np.concatenate(
        [anywhere(arena, (count,), rng), rng.normal(0.0, velocity_sigma, (2, count))]
    )
    depth, width = arena.high - arena.low
    axes = (rng.uniform(0, depth + width, count) < depth).astype(np.int64)
    far = rng.random(count) < 0.5
    columns = np.arange(count)
    states[axes, columns] = np.where(far, arena.high[axes], arena.low[axes])
    # Fast targets cross a line more often than slow ones.
    states[axes + 2, columns] = np.where(far, -1, 1) * rng.rayleigh(velocity_sigma, count)
    return states


def systematic(weights: FloatArray, count: int, rng: np.random.Generator) -> IntArray:
    """Systematic resampling of each row of weights, (m, k): `count` columns a row, (m, count)."""
    rows = np.arange(len(weights))[:, None]
    totals = np.cumsum(weights, axis=1)
    ladder = totals / totals[:, -1:] + rows  # row r climbs from r to r + 1
    rungs = (np.arange(count) + rng.uniform(1e-6, 1 - 1e-6, rows.shape)) / count + rows
    chosen: IntArray = np.searchsorted(ladder.ravel(), rungs) - rows * weights.shape[1]
    return chosen


def moments(states: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Means, (m, d), and covariances, (m, d, d), of samples (d, m, k) with weights (m, k)."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    means = np.einsum("dmk,mk->md", states, shares)
    offsets = states.transpose(1, 0, 2) - means[:, :, None]
    return means, (offsets * shares[:, None]) @ offsets.transpose(0, 2, 1)
