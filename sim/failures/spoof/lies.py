"""The kinds of lie, each a change to what the detector really found."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.detector import Detections
from sim.failures.base import ReportContext
from sim.typed import Between

Kind = Literal["shift", "drift", "position", "phantom", "flood", "hide", "swap", "replay"]

_PHANTOM_SPEED = 0.1  # [m/s]
_FIRST_SIGMA = 0.005  # claimed for invented targets, until the camera has seen a real one [m]


@dataclass
class LieSizes:
    offset: Annotated[float, Between(0, 1000)] = 1.5  # of shift and position [m]
    drift: Annotated[float, Between(0, 100)] = 0.03  # [m/s]
    phantoms: Annotated[int, Between(0, 1000)] = 15  # in the arena
    hidden: Annotated[float, Between(0, 1)] = 1.0  # share of the targets
    delay: Annotated[float, Between(0, 600)] = 6.0  # of replay [s]


class Story:
    """One false world. Cameras that share it confirm each other wherever they overlap."""

    def __init__(self, sizes: LieSizes, context: ReportContext, rng: np.random.Generator) -> None:
        self._sizes, arena, ids = sizes, context.arena, context.targets.ids
        self._direction = _directions(1, rng)[0]
        self._phantom_starts = rng.uniform(arena.low, arena.high, (sizes.phantoms, 2))
        self._phantom_velocities = _PHANTOM_SPEED * _directions(sizes.phantoms, rng)
        self._phantom_labels = ids.max(initial=-1) + 1 + np.arange(sizes.phantoms)
        order = rng.permutation(ids).tolist()
        self._aliases = dict(zip(order, order[1:] + order[:1], strict=True))
        # Drawn for each target when it is first needed.
        self._hidden: defaultdict[int, bool] = defaultdict(lambda: rng.random() < sizes.hidden)
        self._spots: defaultdict[int, FloatArray] = defaultdict(lambda: rng.uniform(0.1, 0.9, 2))
        self._pasts: defaultdict[int, deque[Detections]] = defaultdict(deque)
        self._noises: dict[int, FloatArray] = {}

    def remember(self, camera: int, look: Detections) -> None:
        """Take in a camera's true look, also while it is honest."""
        past = self._pasts[camera]
        past.append(look)
        while len(past) > 1 and past[1].time <= look.time - self._sizes.delay + 1e-6:
            past.popleft()
        if len(look.covariances):
            self._noises[camera] = look.covariances[0]

    def tell(self, kind: Kind, camera: int, context: ReportContext, elapsed: float) -> Detections:
        """The camera's report, `elapsed` [s] into a spell of lying."""
        look, sizes, targets = context.looks[camera], self._sizes, context.targets
        offset = self._direction * (sizes.drift * elapsed if kind == "drift" else sizes.offset)
        match kind:
            case "shift" | "drift":
                return replace(look, positions=look.positions + offset)
            case "position":
                searched = look.searched.shifted(offset)
                return replace(look, positions=look.positions + offset, searched=searched)
            case "phantom":
                low, span = context.arena.low, context.arena.high - context.arena.low
                travelled = self._phantom_starts - low + look.time * self._phantom_velocities
                places = low + span - np.abs(travelled % (2 * span) - span)
                shown = look.searched.contains(places)
                return self._with(look, camera, places[shown], self._phantom_labels[shown])
            case "flood":
                low, high = look.searched.low, look.searched.high
                spots = np.reshape([self._spots[id_] for id_ in targets.ids.tolist()], (-1, 2))
                empty = look.only(np.zeros(len(look.positions), dtype=bool))
                return self._with(empty, camera, low + spots * (high - low), targets.ids)
            case "hide":
                if not len(targets.ids):
                    return look
                gaps = np.linalg.norm(look.positions[:, None] - targets.positions, axis=2)
                found = targets.ids[gaps.argmin(axis=1)].tolist()
                return look.only(np.array([not self._hidden[id_] for id_ in found], dtype=bool))
            case "swap":
                if look.labels is None:
                    return look
                labels = [self._aliases.get(label, label) for label in look.labels.tolist()]
                return replace(look, labels=np.array(labels, dtype=np.int64))
            case "replay":
                return replace(self._pasts[camera][0], time=look.time)

    def _with(
        self, look: Detections, camera: int, places: FloatArray, labels: IntArray
    ) -> Detections:
        noise = self._noises.get(camera, _FIRST_SIGMA**2 * np.eye(2))
        return replace(
            look,
            positions=np.concatenate([look.positions, places]),
            covariances=np.concatenate([look.covariances, np.tile(noise, (len(places), 1, 1))]),
            labels=None if look.labels is None else np.concatenate([look.labels, labels]),
            colours=None,
        )


def _directions(count: int, rng: np.random.Generator) -> FloatArray:
    turns = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([np.cos(turns), np.sin(turns)])
