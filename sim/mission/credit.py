"""Which targets count as tracked: those that a believed camera truly reported."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from perception.arrays import IntArray
from perception.defence import Verdict
from perception.detector import Detections
from sim.mission.records import Shot
from sim.mission.visibility import Observations


class Credit:
    """One round's matches, camera by camera.

    Invented detections land on a real target now and then. So where most of a camera's are false,
    a target counts only if it was placed within `close` [m] in most looks at it, and in two.
    """

    def __init__(self, close: float) -> None:
        self._close = close
        self._latest: defaultdict[int, dict[int, float]] = defaultdict(dict)  # camera, id [s]
        self._surplus: Counter[int] = Counter()  # each camera's true detections less its false
        self._looks: list[tuple[IntArray, IntArray]] = []  # cameras and ids, in plain view
        self._close_looks: list[tuple[IntArray, IntArray]] = []

    def add(self, seen: Observations, shots: Sequence[Mapping[int, Shot]]) -> None:
        for taken in shots:
            for camera, shot in taken.items():
                self._surplus[camera] -= len(shot.detections.positions)
        rows, cameras = seen.matches
        for camera, count in enumerate(np.bincount(cameras).tolist()):
            self._surplus[camera] += 2 * count
        close = seen.errors < self._close
        self._close_looks.append((cameras[close], seen.ids[rows[close]]))
        rows, cameras = seen.clear.nonzero()
        self._looks.append((cameras, seen.ids[rows]))
        rows, cameras = (seen.detected & seen.inside).nonzero()
        for camera, target, time in zip(
            cameras.tolist(), seen.ids[rows].tolist(), seen.times[rows].tolist(), strict=True
        ):
            self._latest[camera][target] = time

    def tracked(self, held_back: Collection[int]) -> dict[int, float]:
        """When each tracked target was last reported [s], by its id."""
        tracked: dict[int, float] = {}
        for camera, latest in self._latest.items():
            if camera not in held_back:
                for target in latest if self._surplus[camera] >= 0 else self._steady(camera):
                    tracked[target] = max(latest[target], tracked.get(target, 0.0))
        return tracked

    def _steady(self, camera: int) -> list[int]:
        looks, close = (
            Counter(id_ for cameras, ids in kind for id_ in ids[cameras == camera].tolist())
            for kind in (self._looks, self._close_looks)
        )
        return [id_ for id_ in self._latest[camera] if close[id_] > max(looks[id_] / 2, 1)]


def believed(shots: Mapping[int, Shot], verdict: Verdict) -> dict[int, Shot]:
    """Without the distrusted cameras, and without what the attack changed or added."""
    return {
        camera: shot if shot.honest is None else Shot(None, _common(shot.honest, shot.detections))
        for camera, shot in shots.items()
        if camera not in verdict.distrusted
    }


def _common(honest: Detections, told: Detections) -> Detections:
    same = (honest.positions[:, None] == told.positions).all(axis=2)
    if honest.labels is not None and told.labels is not None:
        same &= np.equal.outer(honest.labels, told.labels)
    return honest.only(same.any(axis=1))
