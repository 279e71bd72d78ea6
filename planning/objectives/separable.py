"""The sparse structure that the built-in objectives share, and the fast paths rely on."""

from __future__ import annotations

import copy
from abc import abstractmethod

import numpy as np
from scipy import sparse

from planning.arrays import FloatArray, IntArray, SparseArray, row_entries, sums_by, with_entries
from planning.objectives.base import Objective, Selection

CERTAIN = 40.0  # the exposure of a sure detection: 1 - exp(-40) rounds to 1
_BATCH_ENTRIES = 1 << 20
_FEW_CELLS = 1 << 14  # too few to repay the overhead of sparse arithmetic


def exposure_of(chances: SparseArray) -> SparseArray:
    """-log(1 - p), which adds up over independent looks."""
    with np.errstate(divide="ignore"):
        return with_entries(chances, np.minimum(-np.log1p(-chances.data), CERTAIN))


class SeparableObjective(Objective):
    """f(S) = sum over columns j of g_j(sum over i in S of exposure[i, j]).

    Each g_j is concave and rises from g_j(0) = 0, so f is monotone and submodular.
    """

    # True where each g_j is at its ceiling after one look: f is then a weighted coverage.
    is_coverage = False

    def __init__(self, exposure: SparseArray) -> None:
        self.exposure = exposure  # (trajectories, columns), CSR, above 0 where stored
        self.trajectory_count = exposure.shape[0]
        self.column_count: int = exposure.shape[1]
        small = exposure.shape[0] * self.column_count <= _FEW_CELLS
        self._dense: FloatArray | None = exposure.toarray() if small else None

    @abstractmethod
    def worth(self, exposure: FloatArray, columns: IntArray) -> FloatArray:
        """g_j(exposure) for each j in `columns`; the two arrays broadcast."""

    def rise(self, before: FloatArray, exposure: FloatArray, columns: IntArray) -> FloatArray:
        """g_j(before + exposure) - g_j(before); the three arrays broadcast."""
        before = np.maximum(before, 0)  # a difference of sums may round below 0
        return self.worth(before + exposure, columns) - self.worth(before, columns)

    def rises(self, before: FloatArray, rows: FloatArray, columns: IntArray) -> FloatArray:
        """What each of the dense `rows`, (r, c), adds to each set of totals `before`, (c, k)."""
        gains = np.zeros((len(rows), before.shape[1]))
        for gain, row in zip(gains, rows, strict=True):
            seen = np.flatnonzero(row)
            gain[:] = self.rise(before[seen], row[seen, None], columns[seen, None]).sum(axis=0)
        return gains

    def values(self, sets: IntArray) -> FloatArray:
        if self._dense is not None and sets.size * self.column_count <= 4 * _FEW_CELLS:
            return self._totals_values(self._dense.take(sets, axis=0).sum(axis=1))
        entries_per_set = sets.shape[1] * int(np.diff(self.exposure.indptr).max(initial=0))
        batch = max(1, _BATCH_ENTRIES // max(1, entries_per_set))
        parts = [self._batch_values(sets[at : at + batch]) for at in range(0, len(sets), batch)]
        return np.concatenate([np.zeros(0), *parts])

    def _batch_values(self, sets: IntArray) -> FloatArray:
        count, size = sets.shape
        if count * self.column_count <= _FEW_CELLS:
            places, columns, exposure = row_entries(self.exposure, sets.ravel())
            cells = places // max(size, 1) * self.column_count + columns
            totals = sums_by(cells, exposure, count * self.column_count)
            return self._totals_values(totals.reshape(count, self.column_count))
        members = sparse.csr_array(
            (np.ones(sets.size), sets.ravel(), size * np.arange(count + 1)),
            shape=(count, self.trajectory_count),
        )
        return self._row_values(members @ self.exposure)

    def _totals_values(self, totals: FloatArray) -> FloatArray:
        return np.asarray(self.worth(totals, np.arange(self.column_count)).sum(axis=1))

    def _row_values(self, totals: SparseArray) -> FloatArray:
        rows = np.repeat(np.arange(totals.shape[0]), np.diff(totals.indptr))
        return sums_by(rows, self.worth(totals.data, totals.indices), totals.shape[0])

    def fullest(self, owners: IntArray) -> tuple[FloatArray, FloatArray]:
        """Each column's exposure if every robot took the trajectory that exposes it most.

        Also, for each stored entry, its own robot's part of that.
        """
        table, robots = self.exposure, int(owners.max()) + 1
        cells = table.indices * np.intp(robots) + owners.repeat(np.diff(table.indptr))
        if robots * self.column_count <= _FEW_CELLS:
            pairs, pair_of = np.arange(robots * self.column_count), cells
        else:
            pairs, pair_of = np.unique(cells, return_inverse=True)
        most = np.zeros(len(pairs))
        np.maximum.at(most, pair_of, table.data)
        return sums_by(pairs // robots, most, self.column_count), most[pair_of]

    def among(self, trajectories: IntArray) -> Objective:
        other = copy.copy(self)
        SeparableObjective.__init__(other, self.exposure[trajectories])
        return other

    def singles(self, count: int) -> FloatArray:
        return self._row_values(self.exposure)

    def selection(self) -> Selection:
        return _ExposedSelection(self)


class _ExposedSelection:
    def __init__(self, objective: SeparableObjective) -> None:
        self._objective = objective
        self._totals = np.zeros(objective.column_count)

    def _row(self, trajectory: int) -> tuple[IntArray, FloatArray]:
        rows = self._objective.exposure
        span = slice(rows.indptr[trajectory], rows.indptr[trajectory + 1])
        return rows.indices[span], rows.data[span]

    def gain(self, trajectory: int) -> float:
        columns, exposure = self._row(trajectory)
        return float(self._objective.rise(self._totals[columns], exposure, columns).sum())

    def add(self, trajectory: int) -> None:
        columns, exposure = self._row(trajectory)
        self._totals[columns] += exposure
