"""The panel that shows each camera's image."""

from __future__ import annotations

import math

import cv2

from perception.arrays import FloatArray, Image
from sim.mission.records import FrameRecord, Shot
from sim.recording import shapes
from sim.recording.video import drawing
from sim.settings import Settings
from sim.world.renderer import drone_colour

_LARGE = 70  # a tile from which words can be read [px]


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

    def draw(self, image: Image, record: FrameRecord) -> None:
        side, border, team = self._side, self._border, self._settings.team.size
        for number, (left, top) in enumerate(self._corners):
            colour = drone_colour(number) if number < team else drawing.DARK
            framed = image[top : top + side + 2 * border, left : left + side + 2 * border]
            cv2.rectangle(framed, (0, 0), framed.shape[:2], colour, cv2.FILLED)
            tile = framed[border:-border, border:-border]
            if number in record.shots:
                self._draw_shot(tile, record.shots[number])
            else:
                tile[:] = self._off if record.flight.available[number] else self._lost
            if side >= _LARGE:
                name = f"Drone {number}" if number < team else "Fixed"
                cv2.rectangle(tile, (0, 0), (8 * len(name) + 4, 16), colour, cv2.FILLED)
                drawing.text(tile, name, (2, 7), 12, drawing.WHITE, bold=True)

    def _draw_shot(self, tile: Image, shot: Shot) -> None:
        camera, scene = shot.frame.camera, self._settings.scene
        tile[:] = cv2.resize(shot.frame.image, tile.shape[:2], interpolation=cv2.INTER_AREA)
        zoom = self._side / camera.width

        def pixels(points: FloatArray) -> FloatArray:
            return (
                camera.project(shapes.on_ground(points, scene.target_height)) + 0.5
            ) * zoom - 0.5

        large = self._side >= _LARGE
        if large:
            drawing.dashed(tile, pixels(shapes.fence(shot.frame.footprint)), drawing.WHITE)
        rings = shot.detections.positions[:, None] + 1.2 * scene.target_radius * shapes.CIRCLE
        drawing.lines(tile, pixels(rings), drawing.TRACKED, 1 + large, closed=True)

    def _blackout(self, words: str) -> Image:
        side = self._side
        tile = drawing.blank(side, side, (12, 12, 14))
        if side >= _LARGE:
            drawing.cross(tile, (side / 2, 0.45 * side), side / 8, side // 30)
            drawing.text(
                tile, words, (side / 2, 0.75 * side), side // 10, drawing.WHITE, 0.5, bold=True
            )
        else:
            drawing.cross(tile, (side / 2, side / 2), side / 5, 2)
        return tile
