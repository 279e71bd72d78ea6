"""Which sample paths of moving targets each trajectory's camera catches."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from planning import checks
from planning.arrays import FloatArray, IntArray, SparseArray, set_tokens
from planning.geometry.index import Boxes, overlaps
from planning.geometry.moves import EDGE, Candidates

_PAIRS_AT_ONCE = 2048  # keeps the work arrays in the processor's cache


def cover_paths(
    candidates: Candidates, progress: FloatArray, paths: FloatArray, footprint: float
) -> SparseArray:
    """frames[i, j], sparse: in how many frames path j is inside trajectory i's footprint.

    `progress`, (frames,), is the share of its leg that a robot has flown at each frame. `paths`
    is (n, frames, 2) [m], with NaN where a target is absent.
    """
    if paths.shape[1:] != (len(progress), 2) or not len(progress):
        raise ValueError(f"paths has shape {paths.shape}: give (n, {len(progress)} frames, 2).")
    half = checks.positive("footprint", footprint) / 2
    starts, ends = candidates.starts, candidates.ends
    cameras = starts[:, None] + progress[:, None] * (ends - starts)[:, None]
    by_frame = np.ascontiguousarray(paths.transpose(1, 2, 0))  # as trackers lay them out
    low, high = np.fmin.reduce(by_frame).T, np.fmax.reduce(by_frame).T
    paths = np.ascontiguousarray(paths)  # else each `take` would copy the whole array
    rows, columns, counts = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)], [np.zeros(0)]
    for near_rows, near_columns in overlaps(
        Boxes.between(starts, ends, half), Boxes.between(low, high)
    ):
        for first in range(0, len(near_rows), _PAIRS_AT_ONCE):
            row = near_rows[first : first + _PAIRS_AT_ONCE]
            column = near_columns[first : first + _PAIRS_AT_ONCE]
            gaps = paths.take(column, axis=0) - cameras.take(row, axis=0)
            within = np.abs(gaps, out=gaps) <= half + EDGE
            frames = (within[..., 0] & within[..., 1]) @ np.ones(len(progress))
            caught = frames > 0
            rows.append(row[caught])
            columns.append(column[caught])
            counts.append(frames[caught])
    entries = np.concatenate(counts), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(len(starts), len(paths)))


def merge_columns(
    counts: SparseArray, weights: FloatArray, kinds: IntArray | None = None
) -> tuple[SparseArray, FloatArray, IntArray]:
    """The distinct columns of a matrix of small whole numbers, their summed weights and numbers.

    Columns of different `kinds` stay apart. Empty columns are dropped.
    """
    rows = counts if type(counts) is sparse.csr_array else sparse.csr_array(counts)
    height, columns = rows.shape[0], rows.indices.astype(np.intp, copy=False)
    most = int(rows.data.max(initial=1))
    members = (most * np.arange(height) - 1).repeat(np.diff(rows.indptr)) + rows.data.astype(
        np.intp
    )
    keys = np.zeros(rows.shape[1], dtype=np.uint64)
    np.add.at(keys, columns, set_tokens(height * most).take(members))
    (watched,) = keys.nonzero()
    if kinds is not None:
        keys += kinds.astype(np.uint64)
    order = watched[keys[watched].argsort()]
    keys = keys[order]
    (starts,) = np.concatenate([[len(keys) > 0], keys[1:] != keys[:-1]]).nonzero()
    firsts, sums = np.minimum.reduceat(order, starts), np.add.reduceat(weights[order], starts)
    ranks = firsts.argsort()
    kept, numbers = firsts[ranks], np.full(rows.shape[1], -1)
    numbers[kept] = np.arange(len(kept))
    columns = numbers[columns]
    (entries,) = (columns >= 0).nonzero()
    merged = rows.data[entries], columns[entries], entries.searchsorted(rows.indptr)
    return sparse.csr_array(merged, (height, len(kept))), sums[ranks], kept
