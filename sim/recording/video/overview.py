"""The panel that shows the arena in three dimensions."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.camera import Camera
from sim.mission.records import FrameRecord
from sim.recording import shapes
from sim.recording.video import bodies, captions, drawing, signs
from sim.recording.video.info import MissionInfo, working_drones
from sim.world.cover import Cover
from sim.world.ground import Ground
from sim.world.meshes import drone_colour
from sim.world.textures import warp

_ELEVATION, _AZIMUTH = np.radians(25), np.radians(20)


class Overview:
    def __init__(
        self, mission: MissionInfo, ground: Ground, cover: Cover | None, width: int, height: int
    ) -> None:
        self._settings = mission.settings
        self._cover = cover
        self._camera = camera = _spectator(mission, width, height)
        pixels_per_metre = camera.focal_length / float(np.linalg.norm(camera.position))
        team = mission.settings.team.size
        span = min(max(112 / team**0.5, 22), 56) / pixels_per_metre  # of a drone as drawn [m]
        scale = max(round(span / (2 * mission.drone_radius)), 1)
        self._drone_pixels = scale * mission.drone_radius * pixels_per_metre
        self._few = team <= drawing.MAX_NUMBERED
        self._drone_radius = scale * mission.drone_radius
        self._targets = bodies.TargetPainter(mission.settings, ground, camera, pixels_per_metre)
        self._background = _background(mission, ground, camera, pixels_per_metre)
        note = f"Drones drawn {scale} times life size" if scale > 1 else ""
        drawing.text(self._background, note, (8, height - 12), 11, drawing.GREY)
        drawing.text(self._background, captions.simplified(mission), (8, 12), 12)
        lens = mission.settings.camera
        fixed = shapes.squares(np.reshape(lens.fixed, (-1, 2)), lens.footprint)
        drawing.lines(self._background, self._on_ground(fixed), drawing.WHITE, 2, closed=True)

    def draw(self, image: Image, record: FrameRecord) -> None:
        camera, flight, targets = self._camera, record.flight, record.targets
        image[:] = self._background
        eyes = camera.project(flight.positions)
        footprints = self._on_ground(
            shapes.squares(flight.positions, self._settings.camera.footprint)
        )
        working = working_drones(record)
        for drone in working:
            drawing.tint(
                image, footprints[drone], drawing.mix(drone_colour(drone), drawing.WHITE, 0.2), 0.5
            )
            drawing.lines(
                image, [footprints[drone]], drone_colour(drone), 1 + self._few, closed=True
            )
        ring = 1.3 * self._settings.scene.target_radius * shapes.CIRCLE
        rings = self._on_ground(targets.positions[record.tally.marks, None] + ring)
        drawing.lines(image, rings, drawing.TRACKED, 1 + self._few, closed=True)
        self._targets.draw(image, targets)
        if self._cover is not None:
            self._cover.draw(image, camera, flight.time)

        if self._few:
            for drone in working:
                self._draw_view(image, eyes[drone], footprints[drone], drone)
            for drone in np.flatnonzero(flight.available).tolist():
                if drone not in working:
                    plumb = [eyes[drone], self._on_ground(flight.positions[drone, :2])]
                    drawing.lines(image, [plumb], drawing.DARK)
        bodies.draw_drones(image, camera, flight, self._drone_radius)
        if self._few:
            self._label(image, eyes, record)
        else:
            for drone in set(range(len(eyes))) - working:
                drawing.cross(image, eyes[drone], 0.5 * self._drone_pixels, 2)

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
            words, colour = captions.label(record, drone)
            half = drawing.badge_width(words) / 2
            aside = self._drone_pixels + half + 4
            places = eye + np.array([(aside, 0), (-aside, 0), (0, -23), (0, 23)])
            centres, widths = map(np.array, zip(*taken, strict=True))
            gaps = np.abs(places[:, None] - centres)
            clashes = (gaps[..., 0] < half + widths) & (gaps[..., 1] < 18)
            place = places[np.argmin(clashes.sum(axis=1))]
            taken.append((place, half))
            drawing.badge(image, words, place, colour)


def _spectator(mission: MissionInfo, width: int, height: int) -> Camera:
    """A still camera, behind the arena's -x edge, that just takes in the ground and the team."""
    corners, top = shapes.fence(mission.arena), mission.stations[:, 2].max()
    centre = corners.mean(axis=0)
    aloft = shapes.on_ground(centre + 0.7 * (corners - centre), 1.04 * top)
    points = np.vstack([shapes.on_ground(corners), aloft])
    level = np.array([np.cos(_AZIMUTH), np.sin(_AZIMUTH), 0.0])
    ahead = np.cos(_ELEVATION) * level - (0.0, 0.0, np.sin(_ELEVATION))
    right = np.cross(level, (0.0, 0.0, 1.0))
    rotation = np.column_stack([right, np.cross(ahead, right), ahead])
    distance = 3.0 * max(mission.arena.x_max - mission.arena.x_min, 1.5 * top)
    position = np.append(centre, top / 2) - distance * ahead
    for _ in range(4):  # slide sideways until the points are centred
        local = (points - position) @ rotation
        slopes = local[:, :2] / local[:, 2:]
        position += distance * rotation[:, :2] @ (slopes.min(axis=0) + slopes.max(axis=0)) / 2
    focal = 0.97 * (np.array([width, height]) / np.ptp(slopes, axis=0)).min()
    return Camera(position, rotation, float(focal), width, height)


def _background(
    mission: MissionInfo, ground: Ground, camera: Camera, pixels_per_metre: float
) -> Image:
    size = round(2 * pixels_per_metre * (ground.area.x_max - ground.area.x_min))
    shrunk = cv2.resize(ground.texture, (size, size), interpolation=cv2.INTER_AREA)
    texture, area = np.asarray(shrunk, dtype=np.uint8), ground.area

    def texels(points: FloatArray) -> FloatArray:
        return np.asarray(((area.high - points) / (area.high - area.low))[:, ::-1] * size - 0.5)

    signs.restricted_ground(texture, mission, texels, bold=3)
    fine = replace(
        camera,
        focal_length=2 * camera.focal_length,
        width=2 * camera.width,
        height=2 * camera.height,
    )
    image = warp(texture, area, 0.0, fine)
    inside = np.zeros(image.shape[:2], dtype=np.uint8)
    corners = fine.project(shapes.on_ground(shapes.fence(mission.arena)))
    cv2.fillConvexPoly(inside, np.rint(corners).astype(np.int32), 1)
    image[inside == 0] = (232, 237, 241)
    return np.asarray(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
