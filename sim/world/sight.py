"""Lines of sight from cameras to targets. Both functions have a twin in kernels.c."""

from __future__ import annotations

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.compiled import compiled


@compiled
def in_footprints(eyes: FloatArray, targets: FloatArray, half: float, pairs: IntArray) -> int:
    """List in `pairs`, (2, c * m), each eye of (c, 3) with each target of (m, 2) in its square.

    Returns how many pairs there are.
    """
    gaps = np.abs(targets - eyes[:, None, :2])
    found = (np.maximum(gaps[..., 0], gaps[..., 1]) <= half).nonzero()
    pairs[:, : len(found[0])] = found
    return len(found[0])


@compiled
def mark_hidden(
    eyes: FloatArray,
    targets: FloatArray,
    frames: IntArray,
    discs: FloatArray,
    disc_count: int,
    disc_radius: float,
    target_radius: float,
    target_height: float,
    hidden: BoolArray,
) -> None:
    """Mark the lines from `eyes`, (n, 3), to `targets`, (n, 2), on which a level disc hides a part.

    Line i meets the discs at `discs[frames[i]]`, (disc_count, 3). All in metres.
    """
    offsets = discs.reshape(-1, disc_count, 3)[frames] - eyes[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # an eye level with the roofs
        shares = offsets[..., 2] / (target_height - eyes[:, 2:])  # of the way down
        gaps = offsets[..., :2] - shares[..., None] * (targets - eyes[:, :2])[:, None]
        covered = np.hypot(gaps[..., 0], gaps[..., 1]) < disc_radius + shares * target_radius
    hidden |= (covered & (shares > 0) & (shares < 1)).any(axis=1)
