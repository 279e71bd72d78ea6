"""The trackers' inner loops. Each writes into its arguments, and has a twin in kernels.c.

Sample states are (4, ...): x, y [m], then their rates [m/s].
"""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.compiled import compiled
from perception.trackers.sampling import TINY, VARIANCE_FLOOR, moments, square_roots


@compiled
def move_samples(
    states: FloatArray, normals: FloatArray, dt: float, kept: float, spread: float
) -> None:
    """Each velocity becomes `kept` of itself plus `spread` times its normal."""
    velocities = spread * normals.reshape(states[2:].shape) + kept * states[2:]
    states[:2] += dt / 2 * (states[2:] + velocities)
    states[2:] = velocities


@compiled
def reflect_samples(states: FloatArray, room: FloatArray, outside: BoolArray) -> None:
    """Fold samples into the room, (2, 2): low and high corner. Marks those that were `outside`."""
    for position, velocity, low, high in zip(states[:2], states[2:], *room, strict=True):
        out = (position < low) | (position > high)
        if out.any():
            side = high - low
            folded = (position[out] - low) % (2 * side)
            position[out] = np.clip(high - np.abs(folded - side), low, high)
            velocity[out] *= np.where(folded > side, -1.0, 1.0)
            outside |= out


@compiled
def count_boxes(places: FloatArray, boxes: FloatArray, counts: IntArray) -> None:
    """Add how many boxes, (b, 4) as x and y low, x and y high, hold each place, (2, ...)."""
    x, y = places
    for x_min, y_min, x_max, y_max in boxes.tolist():
        counts += (x >= x_min) & (x <= x_max) & (y >= y_min) & (y <= y_max)


@compiled
def weigh_misses(
    weights: FloatArray,
    hidden: FloatArray,
    absence: FloatArray,
    missed: BoolArray,
    cameras: IntArray,
    overlooked: FloatArray,
    effective_sizes: FloatArray,
) -> None:
    """Bayes' rule for the `missed` rows of `Clouds`, whose effective sizes it gives.

    `overlooked[n]` is the chance that n cameras all miss a sample in plain view.
    """
    before = hidden[missed]
    likelihoods = before + (1 - before) * overlooked[cameras[missed]] + TINY
    hidden[missed] = before / likelihoods
    weighed = weights[missed] * likelihoods + TINY
    present = weighed.sum(axis=1)
    evidence = present + absence[missed]
    weights[missed] = weighed / evidence[:, None]
    absence[missed] /= evidence
    effective_sizes[missed] = present**2 / np.einsum("mk,mk->m", weighed, weighed)


@compiled
def place_moments(
    places: FloatArray, weights: FloatArray, least: float, means: FloatArray, spreads: FloatArray
) -> None:
    """Each row's mean and covariance of `places`, (2, m, k), over its weights above `least`."""
    means[:], spreads[:] = moments(places, weights * (weights > least) + TINY)


@compiled
def draw_samples(
    means: FloatArray, covariances: FloatArray, unit: FloatArray, states: FloatArray
) -> None:
    """Shift and shape `unit`, (4, k), into `states`, (4, n, k), for each of n Gaussians."""
    states[:] = (means[:, :, None] + square_roots(covariances) @ unit).transpose(1, 0, 2)


@compiled
def refill_clouds(
    states: FloatArray,
    weights: FloatArray,
    hidden: FloatArray,
    absence: FloatArray,
    rows: IntArray,
    core: FloatArray,
    strays: FloatArray,
    shares: FloatArray,
    hidden_share: float,
) -> None:
    """Give the rows of `Clouds` their `core` and `strays`, each (4, rows, ...), at `shares`."""
    states[:, rows] = np.concatenate([core, strays], axis=2)
    hidden[rows] = hidden_share
    weights[rows] = (1 - absence[rows, None]) * shares + TINY


@compiled
def fuse_sorted(labels: IntArray, positions: FloatArray, covariances: FloatArray) -> int:
    """Merge runs of one label by their precisions, into the first rows. Returns how many."""
    covariances += VARIANCE_FLOOR * np.eye(2)
    firsts = np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))
    count = len(firsts)
    if count < len(labels):
        precisions = np.linalg.inv(covariances)
        pulls = np.add.reduceat(precisions @ positions[..., None], firsts)
        covariances[:count] = np.linalg.inv(np.add.reduceat(precisions, firsts))
        positions[:count], labels[:count] = (covariances[:count] @ pulls)[..., 0], labels[firsts]
    return count


@compiled
def kalman_step(
    means: FloatArray,
    covariances: FloatArray,
    models: FloatArray,
    positions: FloatArray,
    noises: FloatArray,
    max_surprise: float,
) -> None:
    """Predict n filters with `models`, (n, 2, 4, 4) as F and Q, and update each on a position.

    After a move that the model rules out, the update starts from a wider prediction.
    """
    moves = models[:, 0]
    means[:] = (moves @ means[..., None])[..., 0]
    prior = moves @ covariances @ moves.mT + models[:, 1]
    innovations = (positions - means[:, :2])[..., None]
    precisions = np.linalg.inv(prior[:, :2, :2] + noises)
    surprises = innovations.mT @ precisions @ innovations
    if (surprises > max_surprise).any():
        prior *= np.where(surprises > max_surprise, surprises / 2, 1.0)
        precisions = np.linalg.inv(prior[:, :2, :2] + noises)
    gains = prior[:, :, :2] @ precisions
    means += (gains @ innovations)[..., 0]
    rest = np.eye(4) - gains @ np.eye(2, 4)
    covariances[:] = rest @ prior @ rest.mT + gains @ noises @ gains.mT  # Joseph's form
