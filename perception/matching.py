"""Pairs two sets of points one to one."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray, IntArray


def distances(first: FloatArray, second: FloatArray) -> FloatArray:
    """(m, n) between the points of (m, 2) and those of (n, 2)."""
    x, y = np.reshape(first, (len(first), 2)).T
    other_x, other_y = np.reshape(second, (len(second), 2)).T
    return np.asarray(np.sqrt((x[:, None] - other_x) ** 2 + (y[:, None] - other_y) ** 2))


def assign(costs: FloatArray) -> tuple[IntArray, IntArray]:
    """The rows and columns of the cheapest pairs that use up the shorter side."""
    from scipy.optimize import linear_sum_assignment  # slow to load

    rows, columns = linear_sum_assignment(costs)
    return rows, columns
