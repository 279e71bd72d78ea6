"""The panel that shows each camera's image, or what it reports where there is none."""

from __future__ import annotations

import math

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.detector import Detections
from sim.mission.records import FrameRecord, Shot
from sim.recording import shapes
from sim.recording.video import captions, drawing
from sim.settings import Settings
from sim.tables.text import printable
from sim.world.meshes import drone_colour

_LARGE = 70  # a tile from which words can be read [px]
_BLACK = (12, 12, 14)
_NO_IMAGE = (58, 64, 74)
_LIE = (255, 70, 60)


class Feeds:
    def __init__(self, settings: Settings, width: int, height: int) -> None:
        self._settings = settings
        count = settings.team.size + len(settings.camera.fixed)
        pitch, columns = max(
            (min(width // columns, height // math.ceil(count / columns)), columns)
            for columns in range(1, count + 1)
        )
        self._border = 3 if pitch > _LARGE else 1
        self._side = max(pitch - 4 * self._border, 1)
        self._corners = [(pitch * (n % columns), pitch * (n // columns)) for n in range(count)]
        self._off, self._lost = self._blackout("CAMERA OFF"), self._blackout("DRONE LOST")
        self._waiting = drawing.blank(self._side, self._side, _NO_IMAGE)
        self._dark: dict[int, Image] = {}  # by camera, the black tile that the panel shows now

    def draw(self, image: Image, record: FrameRecord) -> None:
        """`image` must be as the last call left it."""
        side, border, team = self._side, self._border, self._settings.team.size
        for number, (left, top) in enumerate(self._corners):
            shot = record.shots.get(number)
            if shot is None:
                dark = self._waiting
                if record.round:
                    dark = self._off if record.flight.available[number] else self._lost
                if self._dark.get(number) is dark:
                    continue
                self._dark[number] = dark
            colour = drone_colour(number) if number < team else drawing.DARK
            framed = image[top : top + side + 2 * border, left : left + side + 2 * border]
            drawing.clear(framed, colour)
            tile = framed[border:-border, border:-border]
            if shot is None:
                tile[:] = dark
            else:
                self._dark.pop(number, None)
                self._draw_shot(tile, shot, captions.verdict(record, number))
            if side >= _LARGE:
                name = f"Drone {number}" if number < team else "Fixed"
                drawing.clear(tile[:17, : 8 * len(name) + 5], colour)
                drawing.text(tile, name, (2, 7), 12, drawing.WHITE, bold=True)

    def _draw_shot(self, tile: Image, shot: Shot, verdict: str) -> None:
        frame, found, side = shot.frame, shot.honest or shot.detections, self._side
        scene, large = self._settings.scene, side >= _LARGE
        view = tile
        if frame is None:
            drawing.clear(tile, _NO_IMAGE)
            if side > 120:
                drawing.text(tile, "no image", (side - 3, 5), 11, drawing.FAINT, align=1)
        else:
            view = _fit(frame.image, tile)

        def pixels(points: FloatArray) -> FloatArray:
            if frame is None:  # as a camera above the searched ground would show them
                offsets = points - (found.searched.low + found.searched.high) / 2
                return (side - 1) / 2 - offsets[..., ::-1] * (side / self._settings.camera.view)
            seen = frame.camera.project(shapes.on_ground(points, scene.target_height))
            return np.asarray((seen + 0.5) * (view.shape[1] / frame.camera.width) - 0.5)

        def rings(detections: Detections, colour: drawing.Colour, width: int) -> None:
            outlines = detections.positions[:, None] + 1.2 * scene.target_radius * shapes.CIRCLE
            drawing.lines(view, pixels(outlines), colour, width, closed=True)

        footprint = found.searched if frame is None else frame.footprint
        if large and footprint.area > 0:
            drawing.dashed(view, pixels(shapes.fence(footprint)), drawing.WHITE)
        rings(found, drawing.TRACKED, 1 + (large and shot.lie is None))
        if verdict:
            cv2.convertScaleAbs(tile, tile, 0.55)
        if shot.lie is not None:
            rings(shot.detections, _LIE, 1 + large)
        notes = [(f"LIES: {printable(shot.lie)}", drawing.ALARM)] if shot.lie is not None else []
        notes += [(verdict.upper(), drawing.DARK)] if verdict else []
        height = 18 if large else max(side // 8, 1)
        for row, (words, colour) in enumerate(notes):
            strip = tile[side - height * (row + 1) : side - height * row]
            drawing.clear(strip, colour)
            if large:
                drawing.fitted_text(strip, words, (3, 9), 12, side - 6, drawing.WHITE, bold=True)

    def _blackout(self, words: str) -> Image:
        side = self._side
        tile = drawing.blank(side, side, _BLACK)
        if side >= _LARGE:
            drawing.cross(tile, (side / 2, 0.45 * side), side / 8, side // 30)
            drawing.text(
                tile, words, (side / 2, 0.75 * side), side // 10, drawing.WHITE, 0.5, bold=True
            )
        else:
            drawing.cross(tile, (side / 2, side / 2), side / 5, 2)
        return tile


def _fit(image: Image, tile: Image) -> Image:
    """Shrink the image into the middle of the tile, and return that part of it."""
    zoom = len(tile) / max(image.shape[:2])
    height, width = (max(round(zoom * length), 1) for length in image.shape[:2])
    if height != width:
        drawing.clear(tile, _BLACK)
    # Averaging pixels is fast only by halves, so first interpolate to a size that allows it.
    halvings = max(math.ceil(-math.log2(zoom)), 0)
    image = np.asarray(cv2.resize(image, (width << halvings, height << halvings)))
    for _ in range(halvings):
        image = np.asarray(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    top, left = (len(tile) - height) // 2, (len(tile) - width) // 2
    view = tile[top : top + height, left : left + width]
    view[:] = image
    return view
