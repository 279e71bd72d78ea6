"""Checks of what callers pass in. Each error gives the bad value and the valid ones."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from planning.arrays import FloatArray, IntArray, MatrixLike, SparseArray, with_entries


def whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        valid = f"{low} or more" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name}={value!r} must be a whole number, {valid}.")
    return int(value)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (0 < number < math.inf or (or_zero and number == 0)):
        valid = "0 or more" if or_zero else "above 0"
        raise ValueError(f"{name}={value!r} must be a finite number, {valid}.")
    return number


def optional_positive(name: str, value: Any) -> float | None:
    return None if value is None else positive(name, value)


def numbers(name: str, values: Any) -> FloatArray:
    """A private copy of `values` as real numbers, of any shape."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def indices(name: str, values: Any) -> IntArray:
    """A flat collection of whole numbers from 0."""
    if isinstance(values, set | frozenset):
        values = sorted(values)
    if isinstance(values, tuple | list) and all(type(n) is int and 0 <= n < 2**53 for n in values):
        return np.array(values, dtype=np.intp)
    array = numbers(name, values)
    if array.ndim != 1 or np.asarray(values).dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a flat list of whole numbers, not {values!r:.60}.")
    bad = np.flatnonzero(~((array >= 0) & (array < 2**53) & (array == np.floor(array))))
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}]={array[bad[0]]:g} must be a whole number, 0 or more.")
    return array.astype(np.intp)


def amounts(name: str, values: Any, count: int, high: float = math.inf) -> FloatArray:
    """One finite number from 0 to `high` for each of `count` targets, or one for them all."""
    array = numbers(name, values)
    if array.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {array.shape}: give one for each of {count} targets.")
    array = array if array.ndim else np.full(count, array)
    array.flags.writeable = False
    bad = _outside(array, high)
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}]={array[bad[0]]} must be {_range(high)}.")
    return array


def points(name: str, values: Any) -> FloatArray:
    """Finite (n, 2) positions."""
    array = numbers(name, values)
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} has shape {array.shape}: give one row of x, y for each.")
    bad = (~np.isfinite(array)).nonzero()[0]
    if len(bad):
        raise ValueError(f"{name}[{bad[0]}]={array[bad[0]].tolist()} must be finite.")
    return array


def matrix(name: str, values: MatrixLike, high: float = math.inf) -> SparseArray:
    """A private CSR copy of a trajectories-by-targets matrix with entries from 0 to `high`."""
    given: MatrixLike = values if sparse.issparse(values) else numbers(name, values)
    if given.ndim != 2 or np.iscomplexobj(given):
        raise ValueError(
            f"{name} has shape {given.shape} and type {given.dtype}: give real numbers, "
            "one row for each trajectory and one column for each target."
        )
    if type(given) is sparse.csr_array:
        rows = with_entries(given, given.data.astype(float))
        rows.indices, rows.indptr = given.indices.copy(), given.indptr.copy()
    else:
        rows = sparse.csr_array(given, dtype=float, copy=True)
    rows.sum_duplicates()
    bad = _outside(rows.data, high)
    if len(bad):
        row = np.searchsorted(rows.indptr, bad[0], side="right") - 1
        where = f"{name}[{row}, {rows.indices[bad[0]]}]"
        raise ValueError(f"{where}={rows.data[bad[0]]} must be {_range(high)}.")
    if np.count_nonzero(rows.data) < len(rows.data):
        rows.eliminate_zeros()
    # NumPy converts narrower indices at every use.
    rows.indices, rows.indptr = rows.indices.astype(np.intp), rows.indptr.astype(np.intp)
    return rows


def _outside(array: FloatArray, high: float) -> IntArray:
    return (~(np.isfinite(array) & (array >= 0) & (array <= high))).nonzero()[0]


def _range(high: float) -> str:
    return "finite, 0 or more" if high == math.inf else f"from 0 to {high:g}"
