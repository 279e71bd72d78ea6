"""Scores tracks against labels: F1, IDF1 (Ristani and others, 2016) and GOSPA."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.gospa import gospa
from perception.matching import assign, distances
from sim.tables import Column, read_table
from sim.tables.table import MAX_METRES, METRES
from sim.track.clock import TIME, Clock

_COLUMNS = (
    TIME,
    Column("id", ("id", "track id", "target id"), numeric=False),
    *(Column(axis, units=METRES) for axis in "xy"),
)
Targets = tuple[IntArray, FloatArray]  # ids, (n,), and positions, (n, 2) [m]


@dataclass(frozen=True)
class Points:
    """Rows of t,id,x,y, in order of time."""

    times: FloatArray  # (n,) [s]
    ids: IntArray  # (n,) numbered from 0
    positions: FloatArray  # (n, 2) [m]

    @classmethod
    def read(cls, path: Path, clock: Clock | None = None) -> Points:
        table = read_table(path, _COLUMNS)
        times = (clock or Clock()).read(table)
        ids = np.unique(table.text("id"), return_inverse=True)[1]
        positions = np.column_stack([table.numbers(axis, -MAX_METRES, MAX_METRES) for axis in "xy"])
        order = np.lexsort((ids, times))
        repeats = (np.diff(times[order]) == 0) & (np.diff(ids[order]) == 0)
        for row in order[1:][repeats][:1].tolist():
            raise table.error(row, "id", "this target already has a row for this time")
        return cls(times[order], ids[order], positions[order])

    def at(self, time: float) -> Targets:
        rows = slice(*np.searchsorted(self.times, [time - 2e-6, time + 2e-6]))
        return self.ids[rows], self.positions[rows]


NO_POINTS = Points(np.empty(0), np.empty(0, dtype=np.int64), np.empty((0, 2)))


@dataclass(frozen=True)
class Scores:
    frames: int
    precision: float
    recall: float
    f1: float
    idf1: float
    gospa: float  # mean of a frame, with the match distance as its cut-off [m]


def labelled_frames(
    labels: Points, tracks: Points, frame_times: Sequence[float], interval: float
) -> list[tuple[Targets, Targets]]:
    """Labels and tracks where a label's time and a frame's are each other's nearest."""
    frames, times = np.array(frame_times), np.unique(labels.times)
    if not len(frames):
        return []
    nearest = frames[_nearest(frames, times)]
    paired = (times[_nearest(times, nearest)] == times) & (abs(nearest - times) <= interval / 2)
    pairs = zip(times[paired], nearest[paired], strict=True)
    return [(labels.at(time), tracks.at(frame)) for time, frame in pairs]


def score(frames: Iterable[tuple[Targets, Targets]], within: float) -> Scores:
    """F1 matches anew in each frame; IDF1 gives each label one track for all frames."""
    matched = labelled = tracked = 0
    together: Counter[tuple[int, int]] = Counter()
    errors = []
    for (true_ids, truth), (ids, positions) in frames:
        near = distances(truth, positions) <= within
        matched += int(near[assign(-near.astype(float))].sum())
        labelled, tracked = labelled + len(truth), tracked + len(positions)
        rows, columns = np.nonzero(near)
        together.update(zip(true_ids[rows].tolist(), ids[columns].tolist(), strict=True))
        errors.append(gospa(truth, positions, within))
    pairs = np.array(list(together), dtype=np.int64).reshape(-1, 2)
    shared = np.zeros(pairs.max(axis=0, initial=0) + 1)
    shared[pairs[:, 0], pairs[:, 1]] = list(together.values())
    both = max(labelled + tracked, 1)
    return Scores(
        frames=len(errors),
        precision=matched / max(tracked, 1),
        recall=matched / max(labelled, 1),
        f1=2 * matched / both,
        idf1=2 * float(shared[assign(-shared)].sum()) / both,
        gospa=float(np.mean(errors)),
    )


def _nearest(ascending: FloatArray, values: FloatArray) -> IntArray:
    return np.asarray(np.searchsorted((ascending[1:] + ascending[:-1]) / 2, values))
