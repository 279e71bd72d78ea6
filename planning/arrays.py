"""Array types, and small operations on sparse rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
BoolArray: TypeAlias = NDArray[np.bool_]
SparseArray: TypeAlias = Any  # a scipy.sparse array; SciPy ships no types
MatrixLike: TypeAlias = Any  # dense or scipy.sparse

_NO_ROWS = sparse.csr_array((0, 0))


def spans(starts: IntArray, counts: IntArray) -> IntArray:
    """The ranges `start, ..., start + count - 1`, end to end."""
    ends = counts.cumsum()
    firsts = (starts + counts - ends).repeat(counts)
    return np.asarray(firsts + np.arange(len(firsts)))


def row_entries(matrix: SparseArray, rows: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    """The entries in some rows of a CSR matrix, as (place in `rows`, column, value).

    For a few rows this takes a fraction of the time of SciPy's indexing.
    """
    starts = matrix.indptr[rows]
    counts = matrix.indptr[rows + 1] - starts
    entries = spans(starts, counts)
    columns = matrix.indices[entries].astype(np.intp, copy=False)
    return np.repeat(np.arange(len(rows)), counts), columns, matrix.data[entries]


def with_entries(matrix: SparseArray, entries: FloatArray) -> SparseArray:
    """A matrix with other values in the same places, without SciPy's checks of those places."""
    other = object.__new__(type(matrix))
    vars(other).update(vars(matrix), data=entries)
    return other


def sparse_rows(values: FloatArray, columns: IntArray, starts: IntArray, width: int) -> SparseArray:
    """A CSR matrix of arrays that are known to be right. SciPy's checks cost more than its use."""
    matrix = with_entries(_NO_ROWS, values)
    matrix.indices, matrix.indptr, matrix._shape = columns, starts, (len(starts) - 1, width)
    return matrix


def sums_by(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def every_choice(options: Sequence[IntArray]) -> IntArray:
    """Every way to pick one from each array, (ways, len(options)); the last varies fastest."""
    ways = math.prod(len(own) for own in options)
    choices = np.empty((ways, len(options)), dtype=np.intp)
    run = ways
    for place, own in enumerate(options):
        run //= len(own)
        choices.reshape(-1, len(own), run, len(options))[..., place] = own[:, None]
    return choices


def set_keys(members: IntArray, starts: IntArray, universe: int) -> NDArray[np.uint64]:
    """A key for each of the non-empty sets laid end to end in `members`.

    Equal sets get equal keys; two others do with a chance of 2**-64.
    """
    return np.add.reduceat(set_tokens(universe)[members], starts)


@lru_cache(maxsize=16)
def set_tokens(universe: int) -> NDArray[np.uint64]:
    """A random number for each possible member. A set's key is the sum of its members'."""
    return np.random.PCG64(0).random_raw(universe)
