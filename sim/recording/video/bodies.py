"""Targets and drones in the 3D view. They are a few pixels large, so flat faces are enough."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import FloatArray, Image, IntArray
from perception.camera import Camera
from sim.recording import shapes
from sim.recording.video import drawing
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.ground import Ground
from sim.world.lookalikes import TARGET_COLOUR, Appearance
from sim.world.meshes import drone_colour, skin
from sim.world.targets.motion import TargetState

_TINY = 3.5  # a target's radius below which it is drawn as a dot [px]
_LARGEST_TEXTURE = 128  # [texels]
_SHADES = 8  # of a rover's flank, from facing the sun to facing away
_SUN_HEADING = np.radians(130)
_CORNERS = np.pi / 4 * np.array([1, -1, -3, 3])  # of a roof, clockwise from its front left
_DOME = ((0.0, 0.62), (0.4, 0.78), (0.8, 0.92), (1.15, 1.02))  # slices: rise [rad] and brightness
_MOTORS = 0.43 * np.array([[1, 1, 0], [-1, -1, 0], [1, -1, 0], [-1, 1, 0]])  # [drone radii]
_ROTORS = _MOTORS[:, None] + shapes.on_ground(0.35 * shapes.CIRCLE[::2], 0.12)  # (4, 16, 3)
_HULL = shapes.on_ground(shapes.CIRCLE[::4] * (0.26, 0.19))


class TargetPainter:
    def __init__(self, settings: Settings, ground: Ground, camera: Camera, zoom: float) -> None:
        """`zoom` is the view's scale at the arena's centre [px/m]."""
        self._scene, self._ground, self._camera = settings.scene, ground, camera
        self._appearance = Appearance(settings.scene, settings.seed)
        self._radius = settings.scene.target_radius * zoom  # [px]
        self._texels = min(max(round(2.4 * self._radius), 8), _LARGEST_TEXTURE)
        self._roofs: dict[int, Image] = {}
        paint = skin(0)
        flank = self._shrunk(paint[len(paint) // 2 :, len(paint) :])
        gains = 0.8 + 0.2 * np.cos(2 * np.pi * np.arange(_SHADES) / _SHADES)
        self._flanks = [cv2.convertScaleAbs(flank, alpha=gain) for gain in gains]

    def draw(self, image: Image, targets: TargetState) -> None:
        far_first = np.argsort(-targets.positions @ self._camera.world_from_camera[:2, 2])
        positions, marked = targets.positions[far_first], self._scene.look == "markers"
        if self._radius < _TINY:
            centres = self._camera.project(shapes.on_ground(positions))
            radius = max(0.6 * self._radius, 0.8)
            drawing.discs(image, np.add(centres, (0, 0.6)), radius, drawing.DARK)
            drawing.discs(image, centres, 0.7 * radius, drawing.FAINT if marked else TARGET_COLOUR)
        elif marked:
            self._draw_rovers(image, positions, targets.headings[far_first], targets.ids[far_first])
        else:
            self._draw_domes(image, positions, targets.ids[far_first])

    def _draw_domes(self, image: Image, positions: FloatArray, labels: IntArray) -> None:
        rises, gains = np.array(_DOME).T
        rims = np.cos(rises)[:, None, None] * shapes.CIRCLE[::2]
        radii = self._appearance.radii(labels)[:, None, None, None]
        slices = shapes.on_ground(positions[:, None, None] + radii * rims)
        slices[..., 2] = self._scene.target_height * np.sin(rises)[:, None]
        lights = np.outer(self._ground.light(positions), gains)
        colours = lights[..., None] * self._appearance.colours(labels)[:, None]
        outlines = self._camera.project(slices).reshape(-1, rims.shape[1], 2)
        drawing.polygons(image, outlines, colours.reshape(-1, 3).tolist())

    def _draw_rovers(
        self, image: Image, positions: FloatArray, headings: FloatArray, labels: IntArray
    ) -> None:
        """Each box is drawn at twice the size in a window of its own, which smooths its edges."""
        scene, turns = self._scene, headings[:, None] + _CORNERS
        feet = positions[:, None] + scene.target_radius * np.dstack([np.cos(turns), np.sin(turns)])
        low, high = (
            self._camera.project(shapes.on_ground(feet, z)) for z in (0.0, scene.target_height)
        )
        size = image.shape[1::-1]
        first = np.clip(np.minimum(low, high).min(axis=1), 0, size).astype(int)
        last = np.clip(np.maximum(low, high).max(axis=1) + 2, 0, size).astype(int)
        low, high = (2 * (corners - first[:, None]) + 0.5 for corners in (low, high))
        # Five faces, the flanks and then the roof: each is a corner and the two edges from it.
        origins = np.hstack([np.roll(high, -1, axis=1), high[:, :1]])
        across = np.hstack([high, high[:, 1:2]]) - origins
        down = np.hstack([np.roll(low, -1, axis=1), high[:, 3:]]) - origins
        facing = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0] > 1
        across, down = across / self._texels, down / self._texels
        warps = np.stack([across, down, origins + (across + down) / 2], axis=-1)
        shades = np.rint((turns - np.pi / 4 - _SUN_HEADING) * _SHADES / (2 * np.pi)).astype(int)
        for label, (left, top), (right, bottom), warp, seen, shade in zip(
            labels.tolist(),
            first.tolist(),
            last.tolist(),
            warps,
            facing.tolist(),
            (shades % _SHADES).tolist(),
            strict=True,
        ):
            under = image[top:bottom, left:right]
            if not under.size:
                continue
            window = (2 * (right - left), 2 * (bottom - top))
            fine = cv2.resize(under, window, interpolation=cv2.INTER_NEAREST)
            for face in range(5):
                if seen[face]:
                    texture = self._flanks[shade[face]] if face < 4 else self._roof(label)
                    cv2.warpAffine(
                        texture, warp[face], window, fine, cv2.INTER_NEAREST, cv2.BORDER_TRANSPARENT
                    )
            cv2.resize(fine, under.shape[1::-1], under, interpolation=cv2.INTER_AREA)

    def _roof(self, label: int) -> Image:
        if label not in self._roofs:
            paint = skin(label)
            self._roofs[label] = self._shrunk(paint[:, : len(paint)])
        return self._roofs[label]

    def _shrunk(self, texture: Image) -> Image:
        return np.asarray(cv2.resize(texture, (self._texels,) * 2, interpolation=cv2.INTER_AREA))


def draw_drones(image: Image, camera: Camera, flight: FlightState, radius: float) -> None:
    """Quadrotors that reach `radius` [m] from their centres."""

    def pixels(points: FloatArray) -> FloatArray:
        turned = radius * points.reshape(-1, 3) @ flight.world_from_body.transpose(0, 2, 1)
        return camera.project(flight.positions[:, None] + turned).reshape(-1, *points.shape[:-1], 2)

    arms, rotors, hulls = pixels(_MOTORS.reshape(2, 2, 3)), pixels(_ROTORS), pixels(_HULL)
    hubs = pixels(_MOTORS[:, None] + [(0, 0, 0.1), (0, 0, 0.15)])
    large = float(np.ptp(rotors[0, ..., 0])) > 30
    for drone in np.argsort(-flight.positions @ camera.world_from_camera[:, 2]).tolist():
        colour = drone_colour(drone)
        drawing.lines(image, arms[drone], drawing.DARK, 1 + large)
        drawing.polygons(image, hulls[drone, None], [drawing.DARK])
        drawing.polygons(image, rotors[drone], [colour] * 4)
        if large:
            drawing.lines(image, rotors[drone], drawing.mix(colour, drawing.DARK, 0.35), 1, True)
            drawing.lines(image, hubs[drone], drawing.DARK, 2)
