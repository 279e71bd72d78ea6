"""Draws a downward camera's image without PyBullet: the ground, then a sprite for each body."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from perception.arrays import Image
from perception.camera import Camera
from sim.settings import SceneSettings
from sim.vehicles.fleet import FlightState
from sim.world import meshes, sprites
from sim.world.canvas import Canvas
from sim.world.ground import Ground
from sim.world.lookalikes import Appearance
from sim.world.targets.motion import TargetState

_LEAN_STEP = 0.08  # between two sprites of a dome [radii]
_NEARNESS_STEP = 0.02  # likewise
_MAX_LEAN, _MAX_NEARNESS = 8.0, 0.8


class Compositor:
    """Its work grows with the bodies in view, and hardly with those elsewhere."""

    def __init__(self, scene: SceneSettings, ground: Ground) -> None:
        self._scene = scene
        self._ground = ground
        self._appearance = Appearance(scene, ground.seed)

    def render(self, camera: Camera, targets: TargetState, flight: FlightState) -> Image:
        """`camera` is a pinhole."""
        canvas = Canvas(self._ground.view(camera), camera)
        drones = canvas.near(flight.positions, meshes.DRONE_RADIUS * 2**0.5)
        drones.sort(key=lambda drone: flight.positions[drone, 2])
        fallen = sum(flight.positions[drone, 2] < self._scene.target_height for drone in drones)
        self._draw_drones(canvas, flight, drones[:fallen])
        (self._draw_plates if self._scene.look == "markers" else self._draw_domes)(canvas, targets)
        self._draw_drones(canvas, flight, drones[fallen:])
        return canvas.image

    def _draw_plates(self, canvas: Canvas, targets: TargetState) -> None:
        radius, height = self._scene.target_radius, self._scene.target_height
        for row in canvas.near_on_plane(targets.positions, height, radius):
            heading, (x, y) = targets.headings[row], targets.positions[row].tolist()
            cos, sin = radius / 2**0.5 * math.cos(heading), radius / 2**0.5 * math.sin(heading)
            picture = sprites.plate(int(targets.ids[row]))
            canvas.paste(picture, (x, y, height), (cos, sin, 0.0), (-sin, cos, 0.0))

    def _draw_domes(self, canvas: Canvas, targets: TargetState) -> None:
        height, eye = self._scene.target_height, canvas.camera.position
        if eye[2] <= height:
            return
        widest = self._scene.target_radius * (1 + self._scene.size_spread)
        rows = canvas.near_on_plane(targets.positions, 0.0, math.hypot(widest, height))
        offsets = targets.positions[rows] - eye[:2]
        order = np.argsort(-np.hypot(*offsets.T))  # the nearer hides the farther
        ids, positions = targets.ids[rows][order], targets.positions[rows][order]
        radii = self._appearance.radii(ids)
        light = self._ground.light(positions) * sprites.BRIGHTEST / 255
        tints = self._appearance.colours(ids) * light[:, None]
        leans = np.clip(offsets[order] / radii[:, None] * height / eye[2], -_MAX_LEAN, _MAX_LEAN)
        leans = np.rint(leans / _LEAN_STEP) * _LEAN_STEP
        nearness = round(min(height / eye[2], _MAX_NEARNESS) / _NEARNESS_STEP) * _NEARNESS_STEP
        flatness = self._scene.target_radius / height
        for (x, y), radius, lean, tint in zip(
            positions.tolist(), radii.tolist(), leans.tolist(), tints.tolist(), strict=True
        ):
            view = (lean[0], lean[1], nearness)
            reach = radius * sprites.dome_reach(*view)
            sprite = partial(sprites.dome, *view, flatness)
            canvas.blend(sprite, (x, y, 0.0), (reach, 0.0, 0.0), (0.0, reach, 0.0), tint)

    def _draw_drones(self, canvas: Canvas, flight: FlightState, drones: list[int]) -> None:
        for drone in drones:
            axes = flight.world_from_body[drone].T
            rotors = flight.positions[drone] + meshes.ROTOR_HEIGHT * axes[2]
            x_axis, y_axis = (meshes.DRONE_RADIUS * axes[:2]).tolist()
            tint = [level / 255 for level in meshes.drone_colour(drone)]
            canvas.blend(sprites.quadrotor, rotors.tolist(), x_axis, y_axis, tint)
