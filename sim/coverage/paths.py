"""`planning`'s path geometry, for a few legs at once. The kernels have twins in kernels.c."""

from __future__ import annotations

import numpy as np

import planning
from perception.arrays import BoolArray, FloatArray, IntArray
from perception.compiled import compiled
from planning.arrays import SparseArray, sparse_rows
from planning.geometry.moves import EDGE
from planning.geometry.paths import merge_columns

_FEW_LEGS = 64  # for which testing every path is faster than finding the near ones


def cover(
    candidates: planning.Candidates, progress: FloatArray, paths: FloatArray, footprint: float
) -> SparseArray:
    """As `planning.cover_paths`."""
    starts, ends = candidates.starts, candidates.ends
    if len(starts) > _FEW_LEGS or paths.shape[1:] != (len(progress), 2):
        return planning.cover_paths(candidates, progress, paths, footprint)
    cameras = starts[:, None] + progress[:, None] * (ends - starts)[:, None]
    by_frame = np.ascontiguousarray(paths.transpose(1, 2, 0))  # as trackers lay them out
    room = len(starts) * len(paths)
    counts, columns = np.empty(room), np.empty(room, np.int64)
    firsts = np.zeros(len(starts) + 1, np.int64)
    stored = count_frames(cameras, by_frame, footprint / 2 + EDGE, counts, columns, firsts)
    return sparse_rows(counts[:stored], columns[:stored], firsts, len(paths))


def distinct_paths(frames: SparseArray, weights: FloatArray) -> tuple[SparseArray, FloatArray]:
    """Which legs ever catch each path, with the paths that the same legs catch merged into one."""
    columns, firsts = frames.indices.astype(np.int64), frames.indptr.astype(np.int64)
    sums = np.array(weights, dtype=float)
    count = merge_paths(columns, firsts, sums)
    return sparse_rows(np.ones(firsts[-1]), columns[: firsts[-1]], firsts, count), sums[:count]


@compiled
def count_frames(
    cameras: FloatArray,
    by_frame: FloatArray,
    half: float,
    counts: FloatArray,
    columns: IntArray,
    firsts: IntArray,
) -> int:
    """Fill a CSR matrix's three arrays, and return its number of entries.

    `cameras` is (legs, frames, 2), and `by_frame` (frames, 2, paths).
    """
    table = np.zeros((len(cameras), by_frame.shape[2]), np.min_scalar_type(len(by_frame)))
    lows, highs = cameras - half, cameras + half
    known: dict[tuple[int, bytes], BoolArray] = {}  # legs along the axes share their x or their y

    def within(leg: int, axis: int) -> BoolArray:
        key = axis, cameras[leg, :, axis].tobytes()
        if key not in known:
            known[key] = by_frame[:, axis] >= lows[leg, :, axis, None]
            known[key] &= by_frame[:, axis] <= highs[leg, :, axis, None]
        return known[key]

    for leg, row in enumerate(table):
        np.add.reduce((within(leg, 0) & within(leg, 1)).view(np.uint8), dtype=row.dtype, out=row)
    caught = np.flatnonzero(table > 0)
    firsts[:] = caught.searchsorted(np.arange(len(table) + 1) * table.shape[1])
    counts[: len(caught)] = table.take(caught)
    columns[: len(caught)] = caught % max(table.shape[1], 1)
    return len(caught)


@compiled
def merge_paths(columns: IntArray, firsts: IntArray, weights: FloatArray) -> int:
    """`merge_columns` in place, for a CSR matrix of ones. Returns how many columns are left."""
    ones = sparse_rows(np.ones(len(columns)), columns, firsts, len(weights))
    merged, sums, _ = merge_columns(ones, weights)
    columns[: merged.nnz], firsts[:], weights[: len(sums)] = merged.indices, merged.indptr, sums
    return len(sums)
