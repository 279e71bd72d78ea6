"""Writes tracks.csv."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from perception import Region
from sim.errors import InputError
from sim.track.following import TrackedTargets

TRACKS_FILE = "tracks.csv"
_Row = tuple[float, float, float | None]  # x, y and sigma [m]; an interpolated row has no sigma


class TrackFile:
    """Rows wait for `bridge` seconds, so that the gap in a track that returns can be filled.

    It is filled only on searched ground: of a target out of view, the footage says nothing.
    """

    def __init__(self, folder: Path, bridge: float) -> None:
        self.path = folder / TRACKS_FILE
        folder.mkdir(parents=True, exist_ok=True)
        try:
            self._file = self.path.open("x", encoding="utf-8", newline="")
        except FileExistsError:
            raise InputError(
                f"hydra.run.dir={folder} already holds {TRACKS_FILE}: choose another folder."
            ) from None
        self._file.write("t,id,x,y,sigma\n")
        self._bridge = bridge
        self._waiting: deque[tuple[float, dict[int, _Row], Sequence[Region]]] = deque()
        self.times: list[float] = []  # of every instant, with or without rows [s]
        self.ids: set[int] = set()

    def add(self, tracks: TrackedTargets, searched: Sequence[Region]) -> None:
        self._write_before(tracks.time - self._bridge)
        columns = tracks.ids.tolist(), tracks.positions.tolist(), tracks.sigmas.tolist()
        rows: dict[int, _Row] = {i: (x, y, s) for i, (x, y), s in zip(*columns, strict=True)}
        for target in rows.keys() & self.ids:
            self._fill_gap(target, tracks.time, rows[target])
        self._waiting.append((tracks.time, rows, searched))
        self.times.append(tracks.time)
        self.ids.update(rows)

    def close(self) -> None:
        with self._file:
            self._write_before(float("inf"))

    def _fill_gap(self, target: int, now: float, row: _Row) -> None:
        gap = []
        for then, rows, searched in reversed(self._waiting):
            if target in rows:
                x, y, _ = rows[target]
                break
            gap.append((then, rows, searched))
        else:
            return
        for time, rows, searched in gap:
            share = (time - then) / (now - then)
            between = x + share * (row[0] - x), y + share * (row[1] - y)
            if any(region.contains(np.array(between)) for region in searched):
                rows[target] = *between, None

    def _write_before(self, limit: float) -> None:
        while self._waiting and self._waiting[0][0] < limit:
            time, rows, _ = self._waiting.popleft()
            for target, (x, y, sigma) in sorted(rows.items()):
                spread = "" if sigma is None else f"{sigma:.4f}"
                self._file.write(f"{round(time, 6)},{target},{x:.4f},{y:.4f},{spread}\n")
        self._file.flush()
