"""The footage with a box and an id on each target, beside a map of their trails."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np

from perception import Box, Camera
from perception.arrays import FloatArray, Image
from sim.recording.video import drawing
from sim.recording.video.encoder import Encoder
from sim.track.following import TrackedTargets
from sim.track.sources import Look, Source

VIDEO_FILE = "tracks.mp4"
_HEIGHT = 576  # of the cameras' panel, and the side of the map [px]
_MARGIN = 36  # round the map [px]
_TRAIL = 4.0  # [s]
_LINGER = 0.3  # for which a box outlasts its last sighting [s]
_COLOURS = (
    *((0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 82, 153), (200, 140, 0)),
    *((112, 78, 170), (30, 160, 210), (190, 40, 50), (110, 140, 20), (140, 86, 60)),
)


class TrackVideo:
    def __init__(self, path: Path, sources: Sequence[Source], ground: Box, crf: int) -> None:
        """The map shows `ground`, and where each camera starts."""
        places = np.vstack([ground.corners, *(s.camera(s.first).position[:2] for s in sources)])
        self._ground = ground = Box(*places.min(axis=0).tolist(), *places.max(axis=0).tolist())
        self._sources = sources
        self._columns = math.ceil(math.sqrt(len(sources)))
        rows = math.ceil(len(sources) / self._columns)
        aspect = max(source.lens.width / source.lens.height for source in sources)
        width = min(_HEIGHT / rows * aspect, 1280 / self._columns)
        self._tile = 2 * round(width / 2), _HEIGHT // rows
        self._size = self._columns * self._tile[0] + _HEIGHT, _HEIGHT
        self._scale = (_HEIGHT - 2 * _MARGIN) / float((ground.high - ground.low).max())  # [px/m]
        self._map = self._empty_map()
        rate = min(max(1 / min(source.footage.interval for source in sources), 1.0), 30.0)
        self._fps = Fraction(rate).limit_denominator(1001)
        self._encoder = Encoder(path, self._size, self._fps, crf)
        self._due = -math.inf  # time of the next picture [s]
        self._latest: dict[int, Look] = {}
        self._trails: dict[int, deque[tuple[float, FloatArray]]] = {}

    def add(self, looks: Sequence[Look], tracks: TrackedTargets) -> None:
        self._latest.update((look.camera, look) for look in looks)
        for target, position in zip(tracks.ids.tolist(), tracks.positions, strict=True):
            self._trails.setdefault(target, deque()).append((tracks.time, position))
        for trail in self._trails.values():
            while trail and trail[0][0] < tracks.time - _TRAIL:
                trail.popleft()
        self._trails = {target: trail for target, trail in self._trails.items() if trail}
        step = float(1 / self._fps)
        if tracks.time - self._due > 1.0:  # the start, or a pause that is not worth watching
            self._due = tracks.time
        if (repeats := round((tracks.time - self._due) / step) + 1) > 0:
            page = self._page(tracks.time)
            for _ in range(repeats):
                self._encoder.write(page)
            self._due += repeats * step

    def close(self) -> None:
        self._encoder.close()

    def _page(self, time: float) -> Image:
        page = drawing.blank(*self._size, drawing.DARK)
        now = {
            i: trail[-1][1] for i, trail in self._trails.items() if time - trail[-1][0] < _LINGER
        }
        for number, look in self._latest.items():
            tile = self._annotated(look, now)
            row, column = divmod(number, self._columns)
            left = column * self._tile[0] + (self._tile[0] - tile.shape[1]) // 2
            top = row * self._tile[1] + (self._tile[1] - tile.shape[0]) // 2
            page[top : top + tile.shape[0], left : left + tile.shape[1]] = tile
        page[:, -_HEIGHT:] = self._drawn_map(time, now)
        return page

    def _annotated(self, look: Look, targets: dict[int, FloatArray]) -> Image:
        camera = look.frame.camera
        scale = min(self._tile[0] / camera.width, self._tile[1] / camera.height)
        size = int(camera.width * scale), int(camera.height * scale)
        how = cv2.INTER_AREA if scale < 0.5 else cv2.INTER_LINEAR
        tile = np.asarray(cv2.resize(look.frame.image, size, interpolation=how), dtype=np.uint8)
        target_size = getattr(self._sources[look.camera].detector, "target_size", (0.6, 0.0))
        positions = np.reshape(list(targets.values()), (-1, 2))
        outlines = (_outlines(camera, positions, *target_size) + 0.5) * scale - 0.5
        for target, outline in zip(targets, outlines, strict=True):
            box = Box(*outline.min(axis=0), *outline.max(axis=0))
            if box.intersection(Box(0, 0, *size)).area > 0 and np.isfinite(outline).all():
                drawing.lines(tile, box.corners[None], _colour(target), 1, closed=True)
                above = (box.x_min + box.x_max) / 2, box.y_min - 11
                drawing.badge(tile, str(target), above, _colour(target))
        return tile

    def _drawn_map(self, time: float, targets: dict[int, FloatArray]) -> Image:
        image = self._map.copy()
        for number, look in self._latest.items():
            view = look.detections.searched.intersection(self._ground)
            if view.area > 0:
                drawing.lines(image, self._on_map(view.corners)[None], drawing.GREY, closed=True)
            x, y = self._on_map(look.frame.camera.position[:2])
            drawing.discs(image, [(x, y)], 4, drawing.DARK)
            drawing.text(image, f"camera {number}", (x + 8, y - 9), 11, drawing.GREY)
        for target, trail in self._trails.items():
            path = self._on_map(np.array([position for _, position in trail]))
            drawing.lines(image, path[None], drawing.mix(_colour(target), drawing.PAPER, 0.4), 2)
        for target, position in targets.items():
            drawing.badge(image, str(target), self._on_map(position), _colour(target))
        drawing.text(image, f"{len(targets)} in view", (_MARGIN, 16), 14, bold=True)
        drawing.text(image, f"t = {time:.1f} s", (_HEIGHT - _MARGIN, 16), 14, align=1.0)
        return image

    def _empty_map(self) -> Image:
        image = drawing.blank(_HEIGHT, _HEIGHT)
        side = (_HEIGHT - 2 * _MARGIN) / self._scale
        decade = 10 ** math.floor(math.log10(side / 8))
        step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= side / 8)
        low = (self._ground.low + self._ground.high - side) / 2
        near, far = _MARGIN, _HEIGHT - _MARGIN
        for axis in range(2):
            for count in range(math.ceil(low[axis] / step), int((low[axis] + side) // step) + 1):
                at = self._on_map(np.full(2, count * step))[axis]
                ends = [(near, at), (far, at)] if axis else [(at, near), (at, far)]
                drawing.lines(image, [ends], drawing.FAINT)
                place = (4, at) if axis else (at, far + 10)
                drawing.text(image, f"{count * step:.8g}", place, 11, drawing.GREY, 0.5 - axis / 2)
        drawing.text(image, "x to the right, y up [m]", (far, far + 25), 11, drawing.GREY, 1.0)
        return image

    def _on_map(self, points: FloatArray) -> FloatArray:
        offsets = points - (self._ground.low + self._ground.high) / 2
        return np.asarray(_HEIGHT / 2 + self._scale * offsets * (1, -1))


def _outlines(camera: Camera, positions: FloatArray, width: float, height: float) -> FloatArray:
    """Pixels, (n, k, 2), round the top and the bottom of an upright cylinder at each position."""
    turns = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    rim = [
        (np.cos(t) * width * 0.6, np.sin(t) * width * 0.6, z) for t in turns for z in (0, height)
    ]
    return camera.project(np.pad(positions, ((0, 0), (0, 1)))[:, None] + np.array(rim))


def _colour(target: int) -> drawing.Colour:
    return _COLOURS[target % len(_COLOURS)]
