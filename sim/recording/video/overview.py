"""The panel that shows the arena in three dimensions."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.camera import Camera
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord
from sim.recording import shapes
from sim.recording.video import drawing
from sim.world.cover import Cover
from sim.world.ground import Ground
from sim.world.meshes import DRONE_RADIUS
from sim.world.renderer import SceneRenderer, drone_colour
from sim.world.textures import warp

_ELEVATION, _AZIMUTH = np.radians(25), np.radians(20)


class Overview:
    def __init__(
        self, mission: Mission, ground: Ground, cover: Cover | None, width: int, height: int
    ) -> None:
        self._settings = mission.settings
        self._cover = cover
        self._camera = camera = _spectator(mission, width, height)
        pixels_per_metre = camera.focal_length / float(np.linalg.norm(camera.position))
        team = mission.settings.team.size
        span = min(max(112 / team**0.5, 22), 56) / pixels_per_metre  # of a drone as drawn [m]
        scale = max(round(span / (2 * DRONE_RADIUS)), 1)
        self._drone_pixels = scale * DRONE_RADIUS * pixels_per_metre
        self._few = team <= drawing.MAX_NUMBERED
        self._renderer = SceneRenderer(mission.settings.scene, ground, scale)
        self._background = _background(mission, ground, camera, pixels_per_metre)
        note = f"Drones drawn {scale} times life size"
        drawing.text(self._background, note, (8, height - 12), 11, drawing.GREY)

    def draw(self, image: Image, record: FrameRecord) -> None:
        camera, flight, targets = self._camera, record.flight, record.targets
        image[:] = self._background
        eyes = camera.project(flight.positions)
        footprints = self._on_ground(
            shapes.squares(flight.positions, self._settings.camera.footprint)
        )
        working = [drone for drone in record.shots if drone < len(eyes)]
        for drone in working:
            drawing.tint(
                image, footprints[drone], drawing.mix(drone_colour(drone), drawing.WHITE, 0.2), 0.5
            )
            drawing.lines(
                image, [footprints[drone]], drone_colour(drone), 1 + self._few, closed=True
            )
        fixed = shapes.squares(
            np.reshape(self._settings.camera.fixed, (-1, 2)), self._settings.camera.footprint
        )
        drawing.lines(image, self._on_ground(fixed), drawing.WHITE, 2, closed=True)
        ring = 1.3 * self._settings.scene.target_radius * shapes.CIRCLE
        rings = self._on_ground(targets.positions[record.tally.marks, None] + ring)
        drawing.lines(image, rings, drawing.TRACKED, 1 + self._few, closed=True)
        self._renderer.draw(image, camera, targets, None, smooth=True)
        if self._cover is not None:
            self._cover.draw(image, camera, flight.time)

        if self._few:
            for drone in working:
                self._draw_view(image, eyes[drone], footprints[drone], drone)
            for drone in np.flatnonzero(flight.available).tolist():
                if drone not in record.shots:
                    plumb = [eyes[drone], self._on_ground(flight.positions[drone, :2])]
                    drawing.lines(image, [plumb], drawing.DARK)
        self._renderer.draw(image, camera, None, flight, smooth=True)
        if self._few:
            self._label(image, eyes, record)
        else:
            for drone in set(range(len(eyes))) - set(working):
                drawing.cross(image, eyes[drone], 0.5 * self._drone_pixels, 2)

    def close(self) -> None:
        self._renderer.backend.close()

    def _on_ground(self, points: FloatArray) -> FloatArray:
        return self._camera.project(shapes.on_ground(points))

    def _draw_view(self, image: Image, eye: FloatArray, footprint: FloatArray, drone: int) -> None:
        pale = drawing.mix(drone_colour(drone), drawing.WHITE, 0.55)
        outline = cv2.convexHull(np.vstack([eye, footprint]).astype(np.float32))[:, 0]
        drawing.tint(image, outline, pale, 0.2)
        drawing.lines(image, [[eye, corner] for corner in footprint], pale)

    def _label(self, image: Image, eyes: FloatArray, record: FrameRecord) -> None:
        """Each label takes the first place around its drone that covers no drone or label."""
        taken = [(eye, self._drone_pixels) for eye in eyes]  # centres and half widths
        for drone, eye in enumerate(eyes):
            on = drone in record.shots
            state = "" if on else " off" if record.flight.available[drone] else " lost"
            words = f"{drone}{state}"
            half = 3.4 * (len(words) - 1)
            aside = self._drone_pixels + half + 12
            places = eye + np.array([(aside, 0), (-aside, 0), (0, -23), (0, 23)])
            clashes = sum(
                (np.abs(places - centre) < (half + 8 + width, 18)).all(axis=1)
                for centre, width in taken
            )
            x, y = places[np.argmin(clashes)]
            taken.append((np.array([x, y]), half + 8))
            colour = drone_colour(drone) if on else drawing.ALARM
            drawing.lines(image, [[(x - half, y), (x + half, y)]], colour, 17)
            drawing.text(image, words, (x + 1, y), 12, drawing.WHITE, align=0.5, bold=True)


def _spectator(mission: Mission, width: int, height: int) -> Camera:
    """A still camera, behind the arena's -x edge, that just takes in the ground and the team."""
    corners, top = shapes.fence(mission.arena), mission.stations[:, 2].max()
    points = np.vstack([shapes.on_ground(corners), shapes.on_ground(0.7 * corners, 1.04 * top)])
    level = np.array([np.cos(_AZIMUTH), np.sin(_AZIMUTH), 0.0])
    ahead = np.cos(_ELEVATION) * level - (0.0, 0.0, np.sin(_ELEVATION))
    right = np.cross(level, (0.0, 0.0, 1.0))
    rotation = np.column_stack([right, np.cross(ahead, right), ahead])
    distance = 3.0 * max(2 * mission.arena.x_max, 1.5 * top)
    position = np.array([0.0, 0.0, top / 2]) - distance * ahead
    for _ in range(4):  # slide sideways until the points are centred
        local = (points - position) @ rotation
        slopes = local[:, :2] / local[:, 2:]
        position += distance * rotation[:, :2] @ (slopes.min(axis=0) + slopes.max(axis=0)) / 2
    focal = 0.97 * (np.array([width, height]) / np.ptp(slopes, axis=0)).min()
    return Camera(position, rotation, float(focal), width, height)


def _background(mission: Mission, ground: Ground, camera: Camera, pixels_per_metre: float) -> Image:
    size = round(2 * pixels_per_metre * (ground.area.x_max - ground.area.x_min))
    texture = cv2.resize(ground.texture, (size, size), interpolation=cv2.INTER_AREA)
    fine = replace(
        camera,
        focal_length=2 * camera.focal_length,
        width=2 * camera.width,
        height=2 * camera.height,
    )
    image = warp(np.asarray(texture), ground.area, 0.0, fine)
    inside = np.zeros(image.shape[:2], dtype=np.uint8)
    corners = fine.project(shapes.on_ground(shapes.fence(mission.arena)))
    cv2.fillConvexPoly(inside, np.rint(corners).astype(np.int32), 1)
    image[inside == 0] = (232, 237, 241)
    return np.asarray(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
