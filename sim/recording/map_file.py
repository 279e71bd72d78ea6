"""tracks.geojson: a run on a geographic recording, back on the map."""

from __future__ import annotations

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sim.mission.records import Observer
from sim.tables import geojson
from sim.tables.geodesy import LocalFrame
from sim.tables.text import original_text

MAP_FILE = "tracks.geojson"
_TABLES = {"truth.csv": "target", "estimates.csv": "estimate", "flight.csv": "drone"}


class MapFile(Observer):
    """Made from the run's tables, so it must be closed after they are."""

    def __init__(self, folder: Path, origin: LocalFrame, space_scale: float) -> None:
        self._folder, self._origin, self._scale = folder, origin, space_scale

    def close(self) -> None:
        geojson.write_features(self._folder / MAP_FILE, self._features())

    def _features(self) -> Iterator[geojson.Feature]:
        for name, kind in _TABLES.items():
            tracks = defaultdict(list)
            if (path := self._folder / name).exists():
                with path.open(encoding="utf-8", newline="") as file:
                    for row in csv.DictReader(file):
                        tracks[row["id"]].append([float(row[column]) for column in "txy"])
            for label, rows in tracks.items():
                track = np.array(rows)
                places = self._origin.to_degrees(track[:, 1:] / self._scale)
                shape = geojson.line if label else geojson.points  # estimates without an identity
                start, end = track[[0, -1], 0].tolist()
                yield shape(places, kind=kind, id=original_text(label), start=start, end=end)
