"""Lines of sight from cameras to targets. Both functions have a twin in kernels.c."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.compiled import compiled


@compiled
def sight_targets(
    eyes: FloatArray,
    cameras: IntArray,
    targets: FloatArray,
    half: float,
    discs: FloatArray,
    disc_radii: FloatArray,
    target_radius: float,
    target_height: float,
    miss_rate: float,
    rng: np.random.Generator,
    pairs: IntArray,
) -> int:
    """List in `pairs`, (2, c * m), each of c `cameras` with each target of (m, 2) that it sees.

    A camera at `eyes[camera]` sees what lies in its square, unless it is hidden or missed.
    Returns how many pairs there are.
    """
    gaps = np.abs(targets - eyes[cameras, None, :2])
    looks, rows = (np.maximum(gaps[..., 0], gaps[..., 1]) <= half).nonzero()
    missed = rng.random(len(rows)) < miss_rate
    lines = eyes[cameras[looks]], targets[rows], looks * 0
    mark_hidden(*lines, discs, disc_radii, target_radius, target_height, missed)
    count = int(np.count_nonzero(~missed))
    pairs[:, :count] = cameras[looks[~missed]], rows[~missed]
    return count


@compiled
def mark_hidden(
    eyes: FloatArray,
    targets: FloatArray,
    frames: IntArray,
    discs: FloatArray,
    disc_radii: FloatArray,
    target_radius: float,
    target_height: float,
    hidden: BoolArray,
) -> None:
    """Mark the lines from `eyes`, (n, 3), to `targets`, (n, 2), on which a level disc hides a part.

    Line i meets the discs at `discs[frames[i]]`, (k, 3), with k radii. All in metres.
    """
    offsets = discs.reshape(-1, len(disc_radii), 3)[frames] - eyes[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # an eye level with the roofs
        shares = offsets[..., 2] / (target_height - eyes[:, 2:])  # of the way down
        gaps = offsets[..., :2] - shares[..., None] * (targets - eyes[:, :2])[:, None]
        covered = np.hypot(gaps[..., 0], gaps[..., 1]) < disc_radii + shares * target_radius
    hidden |= (covered & (shares > 0) & (shares < 1)).any(axis=1)
