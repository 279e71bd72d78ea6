"""The chance that a moving square footprint passes over a target that stands still."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planning import checks
from planning.arrays import BoolArray, FloatArray, SparseArray
from planning.geometry.index import Boxes, overlaps
from planning.geometry.moves import EDGE, Candidates

_NEGLIGIBLE = 1e-6  # a chance this near 0 or 1 is rounded, which keeps the matrix sparse
_SIGMAS = 4.8  # a Gaussian's tail beyond this is negligible


def cover_points(
    candidates: Candidates,
    targets: ArrayLike,
    footprint: float,
    sigma: ArrayLike = 0.0,
    *,
    behind: bool = True,
) -> SparseArray:
    """p[i, j], sparse: the chance that target j lies in the ground that trajectory i sweeps.

    The footprint is an axis-aligned square of that side [m], edges included. `targets` is (m, 2)
    [m], and `sigma` the Gaussian error on each axis, one for all or one each [m]. With
    `behind=False` the ground starts at the robot, not half a footprint behind it.
    """
    points = checks.points("targets", targets)
    sigmas = checks.amounts("sigma", sigma, len(points))
    half = checks.positive("footprint", footprint) / 2
    starts, ends = candidates.starts, candidates.ends
    if not behind:
        extent = np.abs(ends - starts).max(axis=1, keepdims=True)
        starts = starts + (ends - starts) * half / np.maximum(extent, half)
    blurs = Boxes(points, np.repeat(_SIGMAS * sigmas[:, None], 2, axis=1))
    rows, columns, chances = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)], [np.zeros(0)]
    for row, column in overlaps(Boxes.between(starts, ends, half), blurs):
        offsets, steps = points[column] - starts[row], ends[row] - starts[row]
        chance = _is_swept(offsets, steps, half).astype(float)
        if (vague := sigmas[column] > EDGE).any():
            chance[vague] = _swept_mass(offsets[vague], steps[vague], half, sigmas[column][vague])
        chance[chance > 1 - _NEGLIGIBLE] = 1
        kept = chance >= _NEGLIGIBLE
        rows.append(row[kept])
        columns.append(column[kept])
        chances.append(chance[kept])
    entries = np.concatenate(chances), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(len(starts), len(points)))


def _is_swept(offsets: FloatArray, steps: FloatArray, half: float) -> BoolArray:
    """For points inside the sweep's bounding box, which leaves only the two slanted edges."""
    across = np.abs(offsets[:, 0] * steps[:, 1] - offsets[:, 1] * steps[:, 0])
    return np.asarray(across <= (half + EDGE) * np.abs(steps).sum(axis=1))


def _swept_mass(
    offsets: FloatArray, steps: FloatArray, half: float, sigmas: FloatArray
) -> FloatArray:
    """The exact Gaussian mass of the swept hexagon, as six triangles through Owen's T function."""
    from scipy import special  # slow to import

    offsets, steps = np.where(steps < 0, -offsets, offsets), np.abs(steps)  # mirror into +x, +y
    square = half * np.array([[-1, 1], [-1, -1], [1, -1], [1, -1], [1, 1], [-1, 1]])
    at_end = np.array([0, 0, 0, 1, 1, 1])[:, None]
    corners = (square + at_end * steps[:, None] - offsets[:, None]) / sigmas[:, None, None]
    edges = np.roll(corners, -1, axis=1) - corners
    lengths = np.hypot(edges[..., 0], edges[..., 1])
    along = edges / np.where(lengths > 0, lengths, 1)[..., None]
    height = corners[..., 0] * along[..., 1] - corners[..., 1] * along[..., 0]
    foot = (corners * along).sum(axis=2)
    distance = np.maximum(np.abs(height), 1e-100)
    slopes = np.stack([foot, foot + lengths]) / distance
    wedges = np.arctan(slopes) / (2 * np.pi) - special.owens_t(distance, slopes)
    return np.asarray((np.sign(height) * (wedges[1] - wedges[0])).sum(axis=1))
