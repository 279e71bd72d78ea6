"""Puts targets and drones in PyBullet, for `camera.render=full` and for the live window."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from perception.arrays import FloatArray, Image, IntArray
from perception.camera import Camera
from sim.bullet import pybullet
from sim.settings import SceneSettings
from sim.vehicles.fleet import FlightState
from sim.world import lookalikes, meshes
from sim.world.backend import BodyPool, RenderBackend
from sim.world.ground import Ground
from sim.world.meshes import drone_colour as drone_colour
from sim.world.targets.motion import TargetState


class SceneRenderer:
    def __init__(
        self,
        scene: SceneSettings,
        ground: Ground,
        drone_scale: float | None = None,
        gui: bool = False,
    ) -> None:
        """A spectator's renderer gives a `drone_scale`; without one, it serves downward cameras."""
        self.backend = RenderBackend(gui)
        self._ground = ground
        self._marked = scene.look == "markers"
        flat = self._marked and drone_scale is None
        drone_scale = drone_scale or 1.0
        shape = meshes.plate if flat else meshes.rover if self._marked else meshes.dome
        self._appearance = lookalikes.Appearance(scene, ground.seed)
        self._targets = {  # a body cannot be scaled, so each radius has its own
            radius: BodyPool(self.backend, shape(radius, scene.target_height))
            for radius in self._appearance.all_radii
        }
        self._drones = BodyPool(self.backend, meshes.quadrotor(drone_scale))
        self._skins: dict[int | None, int] = {}

    def lay_ground(self) -> None:
        """Make the ground a body too, for `render`."""
        area = self._ground.area
        texture = self.backend.load_texture(self._ground.texture)
        floor = BodyPool(self.backend, meshes.floor(area.x_max - area.x_min))
        floor.show([(0, 0, 0)], [(0, 0, 0, 1)], [texture], [(1, 1, 1)])

    def place_targets(self, targets: TargetState, which: IntArray) -> None:
        radii = self._appearance.radii(targets.ids[which])
        for radius, bodies in self._targets.items():
            rows = which[radii == radius]
            ids, positions = targets.ids[rows], targets.positions[rows]
            turns = (targets.headings[rows] / 2).tolist()
            if self._marked:
                skins = [self._skin(label) for label in ids.tolist()]
                colours = np.ones((len(rows), 3))
            else:
                skins = [self._skin(None)] * len(rows)
                colours = self._appearance.colours(ids) / 255
                colours *= self._ground.light(positions)[:, None]
            bodies.show(
                [(x, y, 0.0) for x, y in positions.tolist()],
                [(0.0, 0.0, math.sin(turn), math.cos(turn)) for turn in turns],
                skins,
                colours.tolist(),
            )

    def place_drones(self, flight: FlightState, which: IntArray) -> None:
        self._drones.show(
            flight.positions[which].tolist(),
            [_quaternion(rotation) for rotation in flight.world_from_body[which]],
            [self._skin(None)] * len(which),
            [[level / 255 for level in drone_colour(drone)] for drone in which.tolist()],
        )

    def render(self, camera: Camera) -> Image:
        """Every pixel of whatever has been placed."""
        pixels, _ = self.backend.aim(camera).render((0, 0, camera.width, camera.height))
        return np.ascontiguousarray(pixels[..., :3])

    def draw(
        self,
        image: Image,
        camera: Camera,
        targets: TargetState | None,
        flight: FlightState | None,
        smooth: bool = False,
    ) -> None:
        """Draw the bodies that are in view over `image`. `smooth` takes four samples a pixel."""
        nobody = np.arange(0)
        if targets is None:
            targets = TargetState(0.0, nobody, np.zeros((0, 2)), np.zeros(0))
        self.place_targets(targets, np.arange(len(targets.ids)))
        if flight is None:
            self._drones.show([], [], [], [])
        else:
            away = np.linalg.norm(flight.positions - camera.position, axis=1) > meshes.NEAR
            self.place_drones(flight, np.flatnonzero(away))
        scale = 2 if smooth else 1
        width, height = scale * camera.width, scale * camera.height
        fine = replace(camera, focal_length=scale * camera.focal_length, width=width, height=height)
        pixels, body = self.backend.aim(fine).render((0, 0, width, height))
        under = cv2.resize(image, (width, height), interpolation=cv2.INTER_NEAREST)
        under[body] = pixels[body, :3]
        image[:] = cv2.resize(under, (camera.width, camera.height), interpolation=cv2.INTER_AREA)

    def _skin(self, label: int | None) -> int:
        if label not in self._skins:
            self._skins[label] = self.backend.load_texture(meshes.skin(label))
        return self._skins[label]


def _quaternion(rotation: FloatArray) -> tuple[float, ...]:
    turn = cv2.Rodrigues(rotation)[0].ravel().tolist()
    return tuple(
        pybullet.getQuaternionFromAxisAngle(turn if any(turn) else (0, 0, 1), math.hypot(*turn))
    )
