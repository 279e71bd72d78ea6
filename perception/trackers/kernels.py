"""The trackers' inner loops. Each writes into its arguments, and has a twin in kernels.c.

Sample states are (4, ...): x, y [m], then their rates [m/s].
"""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.compiled import compiled
from perception.trackers.sampling import TINY, VARIANCE_FLOOR, moments, square_roots, stretch
from perception.trackers.transition import transition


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
def drift_samples(
    states: FloatArray,
    dt: float,
    kept: float,
    spread: float,
    room: FloatArray,
    bank: FloatArray,
    rng: np.random.Generator,
    outside: BoolArray,
) -> None:
    """Move and then reflect, with normals from the bank."""
    move_samples(states, stretch(bank, states.size // 2, rng), dt, kept, spread)
    reflect_samples(states, room, outside)


@compiled
def count_boxes(places: FloatArray, boxes: FloatArray, counts: IntArray) -> None:
    """Add how many boxes, each as x and y low, x and y high, hold each place, (2, ...)."""
    x, y = places
    for x_min, y_min, x_max, y_max in boxes.reshape(-1, 4).tolist():
        counts += (x >= x_min) & (x <= x_max) & (y >= y_min) & (y <= y_max)


@compiled
def weigh_misses(
    weights: FloatArray,
    hidden: FloatArray,
    absence: FloatArray,
    missed: BoolArray,
    cameras: IntArray,
    unseen: float,
    least_size: float,
) -> int:
    """Bayes' rule for the `missed` rows of `Clouds`; one camera misses with the chance `unseen`.

    Leaves marked, and counts, the rows whose effective size falls below `least_size`.
    """
    before, overlooked = hidden[missed], unseen ** np.arange(cameras.max(initial=0) + 1)
    likelihoods = before + (1 - before) * overlooked[cameras[missed]] + TINY
    hidden[missed] = before / likelihoods
    weighed = weights[missed] * likelihoods + TINY
    present = weighed.sum(axis=1)
    evidence = present + absence[missed]
    weights[missed] = weighed / evidence[:, None]
    absence[missed] /= evidence
    missed[missed.nonzero()] = present**2 / np.einsum("mk,mk->m", weighed, weighed) < least_size
    return int(np.count_nonzero(missed))


@compiled
def place_moments(
    places: FloatArray, weights: FloatArray, least: float, means: FloatArray, spreads: FloatArray
) -> None:
    """Each row's mean and covariance of `places`, (2, m, k), over its weights above `least`."""
    means[:], spreads[:] = moments(places, weights * (weights > least) + TINY)


@compiled
def draw_samples(
    means: FloatArray, covariances: FloatArray, rows: IntArray, unit: FloatArray, states: FloatArray
) -> None:
    """Shift and shape `unit`, (4, k), into `states`, (4, rows, k), for those rows' Gaussians."""
    states[:] = (means[rows, :, None] + square_roots(covariances[rows]) @ unit).transpose(1, 0, 2)


@compiled
def refill_clouds(
    states: FloatArray,
    weights: FloatArray,
    hidden: FloatArray,
    absence: FloatArray,
    rows: IntArray,
    core: FloatArray,
    shares: FloatArray,
    hidden_share: float,
    room: FloatArray,
    velocity_sigma: float,
    bank: FloatArray,
    rng: np.random.Generator,
) -> None:
    """Give the rows of `Clouds` their `core`, (4, rows, ...), and then strays, at `shares`."""
    shape = 2, len(rows), len(shares) - core.shape[2]
    places = rng.random(shape) * (room[1] - room[0])[:, None, None] + room[0, :, None, None]
    velocities = velocity_sigma * stretch(bank, places.size, rng).reshape(shape)
    reflect_samples(core, room, np.zeros(core.shape[1:], dtype=bool))
    states[:, rows] = np.concatenate([core, np.concatenate([places, velocities])], axis=2)
    hidden[rows] = hidden_share
    weights[rows] = (1 - absence[rows, None]) * shares + TINY


@compiled
def fuse_labels(labels: IntArray, positions: FloatArray, covariances: FloatArray) -> int:
    """Merge the rows of each label by their precisions, into the first rows, labels rising.

    Returns how many there are, or 0 if a number is not finite.
    """
    if not (np.isfinite(positions).all() and np.isfinite(covariances).all()):
        return 0
    order = labels.argsort(kind="stable")
    labels[:], positions[:], covariances[:] = labels[order], positions[order], covariances[order]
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
    times: FloatArray,
    rows: IntArray,
    now: float,
    memory: float,
    velocity_sigma: float,
    positions: FloatArray,
    noises: FloatArray,
    max_surprise: float,
) -> None:
    """Predict those rows from their `times` to `now`, and update each on its position.

    After a move that the model rules out, the update starts from a wider prediction.
    """
    intervals = (now - times[rows]).tolist()
    models = np.array([transition(dt, memory, velocity_sigma) for dt in intervals])
    moves, times[rows] = models[:, 0], now
    predicted = (moves @ means[rows, :, None])[..., 0]
    prior = moves @ covariances[rows] @ moves.mT + models[:, 1]
    innovations = (positions - predicted[:, :2])[..., None]
    precisions = np.linalg.inv(prior[:, :2, :2] + noises)
    surprises = innovations.mT @ precisions @ innovations
    if (surprises > max_surprise).any():
        prior *= np.where(surprises > max_surprise, surprises / 2, 1.0)
        precisions = np.linalg.inv(prior[:, :2, :2] + noises)
    gains = prior[:, :, :2] @ precisions
    means[rows] = predicted + (gains @ innovations)[..., 0]
    rest = np.eye(4) - gains @ np.eye(2, 4)
    covariances[rows] = rest @ prior @ rest.mT + gains @ noises @ gains.mT  # Joseph's form
