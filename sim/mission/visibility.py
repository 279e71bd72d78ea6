"""What each camera truly passed over and detected, in several frames at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.detector import Detections
from sim.mission.quality import match
from sim.mission.records import Shot
from sim.world.rig import Rig, Scene


@dataclass(frozen=True)
class Observations:
    """One row for each target in each frame."""

    ids: IntArray  # (rows,)
    times: FloatArray  # (rows,) [s]
    inside: BoolArray  # (rows, cameras) the footprint of a mast, or of a drone that flies
    clear: BoolArray  # (rows, cameras) inside that of a working camera, and not hidden
    detected: BoolArray  # (rows, cameras)
    errors: FloatArray  # of the detections that match a target [m]
    reported: int  # detections, whether they match or not
    matches: IntArray  # (2, matches) the row and the camera of each error


def visibility(
    scenes: Sequence[Scene],
    shots: Sequence[Mapping[int, Shot]],
    rig: Rig,
    footprint: float,
    gate: float,
) -> Observations:
    """A detection matches a target within `gate` [m]."""
    counts = [len(scene.targets.ids) for scene in scenes]
    frames = np.arange(len(scenes)).repeat(counts)
    ids = np.concatenate([scene.targets.ids for scene in scenes])
    places = np.concatenate([scene.targets.positions for scene in scenes])
    times = np.array([scene.flight.time for scene in scenes])[frames]
    eyes = np.array([rig.positions(scene.flight) for scene in scenes])  # (frames, cameras, 3)
    team = len(scenes[0].flight.available)
    flying, working = np.ones(eyes.shape[:2], dtype=bool), np.zeros(eyes.shape[:2], dtype=bool)
    flying[:, :team] = [scene.flight.available for scene in scenes]
    inside = flying[frames]
    for axis in range(2):
        inside &= np.abs(places[:, axis, None] - eyes[frames, :, axis]) <= footprint / 2

    looks = [
        (frame, camera, shot.detections)
        for frame, taken in enumerate(shots)
        for camera, shot in taken.items()
    ]
    for frame, camera, _ in looks:
        working[frame, camera] = True
    clear = inside & working[frames]
    rows, cameras = clear.nonzero()
    seen_from = frames[rows]
    flights = [scene.flight for scene in scenes]
    clear[rows, cameras] = ~rig.hidden(eyes[seen_from, cameras], places[rows], seen_from, flights)

    detected, errors = np.zeros_like(inside), [np.zeros(0)]
    matches = [np.zeros((2, 0), dtype=np.int64)]
    if labelled := [entry for entry in looks if entry[2].labels is not None]:
        rows, cameras, gaps = _by_label(labelled, frames, ids, places, gate)
        matches.append(np.array([rows, cameras]))
        errors.append(gaps)
    for frame, camera, look in looks:
        if look.labels is None:
            rows, gaps = match(look, scenes[frame].targets, gate)
            matches.append(np.array([sum(counts[:frame]) + rows, np.full(len(rows), camera)]))
            errors.append(gaps)
    reported = sum(len(look.positions) for _, _, look in looks)
    pairs = np.concatenate(matches, axis=1)
    detected[*pairs] = True
    return Observations(
        ids, times, inside, clear, detected, np.concatenate(errors), reported, pairs
    )


def _by_label(
    looks: Sequence[tuple[int, int, Detections]],
    frames: IntArray,
    ids: IntArray,
    places: FloatArray,
    gate: float,
) -> tuple[IntArray, IntArray, FloatArray]:
    """The row, camera and error of each match. As `match`, but labels need no assignment."""
    sizes = [len(look.positions) for _, _, look in looks]
    if not len(ids) or not any(sizes):
        return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
    seen_in, cameras = np.array([entry[:2] for entry in looks]).repeat(sizes, axis=0).T
    found = [look for _, _, look in looks if len(look.positions)]
    labels = np.concatenate([np.asarray(look.labels) for look in found])
    positions = np.concatenate([look.positions for look in found])
    span = ids.max() + 1
    rows = np.minimum((frames * span + ids).searchsorted(seen_in * span + labels), len(ids) - 1)
    gaps = np.hypot(*(positions - places[rows]).T)
    near = ((ids[rows] == labels) & (frames[rows] == seen_in) & (gaps < gate)).nonzero()[0]
    near = near[gaps[near].argsort()]  # of two with one label in one look, the nearer counts
    near = near[np.unique(cameras[near] * len(ids) + rows[near], return_index=True)[1]]
    return rows[near], cameras[near], gaps[near]
