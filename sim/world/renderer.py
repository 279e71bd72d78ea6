"""Puts targets and drones in front of a camera."""

from __future__ import annotations

import itertools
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
from sim.world.backend import NEAR, BodyPool, RenderBackend, Window
from sim.world.ground import Ground
from sim.world.targets.motion import TargetState

_MAX_WINDOWS = 48  # beyond this, one render of the whole image is faster
_CUBE = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))[:, None]  # (8, 1, 3)
# From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
_COLOURS = (
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (153, 153, 51),
    (51, 34, 136),
    (136, 34, 85),
)


def drone_colour(drone: int) -> tuple[int, int, int]:
    """RGB, repeating in large teams. None is red, which stands for an attack."""
    return _COLOURS[drone % len(_COLOURS)]


class SceneRenderer:
    """PyBullet spends its time on pixels, so `draw` renders only a window around each body."""

    def __init__(
        self,
        scene: SceneSettings,
        ground: Ground,
        drone_scale: float | None = None,
        gui: bool = False,
    ) -> None:
        """A spectator's renderer gives a `drone_scale`; without one, it serves downward cameras."""
        self.backend = RenderBackend(gui)
        self._scene = scene
        self._ground = ground
        self._marked = scene.look == "markers"
        self._flat = self._marked and drone_scale is None
        drone_scale = drone_scale or 1.0
        shape = meshes.plate if self._flat else meshes.rover if self._marked else meshes.dome
        self._targets = BodyPool(self.backend, shape(scene.target_radius, scene.target_height))
        self._drones = BodyPool(self.backend, meshes.quadrotor(drone_scale))
        self._drone_hull = meshes.DRONE_RADIUS * drone_scale * _CUBE * (0.85, 0.85, 0.6)
        self._outlined: TargetState | None = None
        self._hulls = np.zeros((len(_CUBE), 0, 3))
        self._skins: dict[int | None, int] = {}

    def lay_ground(self) -> None:
        """Make the ground a body too, for `render`."""
        area = self._ground.area
        texture = self.backend.load_texture(self._ground.texture)
        floor = BodyPool(self.backend, meshes.floor(area.x_max - area.x_min))
        floor.show([(0, 0, 0)], [(0, 0, 0, 1)], [texture], [(1, 1, 1)])

    def place_targets(self, targets: TargetState, which: IntArray) -> None:
        positions = targets.positions[which]
        turns = (targets.headings[which] / 2).tolist()
        if self._marked:
            skins = [self._skin(label) for label in targets.ids[which].tolist()]
            colours = [[1.0, 1.0, 1.0]] * len(which)
        else:
            skins = [self._skin(None)] * len(which)
            light = self._ground.light(positions) / 255
            colours = np.outer(light, lookalikes.TARGET_COLOUR).tolist()
        self._targets.show(
            [(x, y, 0.0) for x, y in positions.tolist()],
            [(0.0, 0.0, math.sin(turn), math.cos(turn)) for turn in turns],
            skins,
            colours,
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
        windows = self._cast_targets(camera, targets) + self._cast_drones(camera, flight)
        area = sum(width * height for _, _, width, height in windows)
        if len(windows) > _MAX_WINDOWS or area > camera.width * camera.height:
            windows = [(0, 0, camera.width, camera.height)]
        (self._paste_smoothly if smooth else self._paste)(image, camera, windows)

    def _cast_targets(self, camera: Camera, targets: TargetState | None) -> list[Window]:
        if targets is None:
            self._targets.show([], [], [], [])
            return []
        if targets is not self._outlined:  # every camera of a frame shares this work
            self._outlined, self._hulls = targets, self._target_hulls(targets)
        seen, windows = _windows(camera, self._hulls)
        self.place_targets(targets, seen)
        return windows

    def _cast_drones(self, camera: Camera, flight: FlightState | None) -> list[Window]:
        if flight is not None:
            seen, windows = _windows(camera, self._drone_hull + flight.positions)
            if windows:
                self.place_drones(flight, seen)
                return windows
        self._drones.show([], [], [], [])
        return []

    def _target_hulls(self, targets: TargetState) -> FloatArray:
        """Points, (4 or 8, targets, 3), that enclose each target."""
        turns = np.exp(1j * targets.headings) if self._marked else 2**0.5
        cube = _CUBE[1::2] if self._flat else _CUBE  # the top face, or all
        corners = self._scene.target_radius / 2**0.5 * (cube[..., 0] + 1j * cube[..., 1]) * turns
        hulls = np.empty((len(cube), len(targets.ids), 3))
        hulls[..., 0] = corners.real + targets.positions[:, 0]
        hulls[..., 1] = corners.imag + targets.positions[:, 1]
        hulls[..., 2] = self._scene.target_height * (cube[..., 2] > 0)
        return hulls

    def _paste(self, image: Image, camera: Camera, windows: list[Window]) -> None:
        view = self.backend.aim(camera)
        for left, top, width, height in windows:
            pixels, body = view.render((left, top, width, height))
            under = image[top : top + height, left : left + width]
            cv2.copyTo(cv2.cvtColor(pixels, cv2.COLOR_RGBA2RGB), body.view(np.uint8), under)

    def _paste_smoothly(self, image: Image, camera: Camera, windows: list[Window]) -> None:
        doubled = replace(
            camera,
            focal_length=2 * camera.focal_length,
            width=2 * camera.width,
            height=2 * camera.height,
        )
        view = self.backend.aim(doubled)
        for left, top, width, height in windows:
            pixels, body = view.render((2 * left, 2 * top, 2 * width, 2 * height))
            under = image[top : top + height, left : left + width]
            fine = cv2.resize(under, None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST)
            cv2.copyTo(cv2.cvtColor(pixels, cv2.COLOR_RGBA2RGB), body.view(np.uint8), fine)
            under[:] = cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA)

    def _skin(self, label: int | None) -> int:
        if label not in self._skins:
            self._skins[label] = self.backend.load_texture(meshes.skin(label))
        return self._skins[label]


def _windows(camera: Camera, hulls: FloatArray) -> tuple[IntArray, list[Window]]:
    """Which bodies are in view, and a window that holds each. `hulls` is (points, bodies, 3)."""
    local = (hulls - camera.position) @ camera.world_from_camera
    depths = local[..., 2:]
    slopes = local[..., :2] / np.maximum(depths, NEAR)
    size = np.array([camera.width, camera.height])
    first = np.maximum(slopes.min(axis=0) * camera.focal_length + size / 2, 0).astype(int)
    last = np.minimum(slopes.max(axis=0) * camera.focal_length + size / 2 + 1, size).astype(int)
    ahead = depths.min(axis=0) > NEAR  # which also leaves out the camera's own drone
    which = np.flatnonzero(((last > first) & ahead).all(axis=1))
    corners = zip(first[which].tolist(), last[which].tolist(), strict=True)
    return which, [(left, top, right - left, low - top) for (left, top), (right, low) in corners]


def _quaternion(rotation: FloatArray) -> tuple[float, ...]:
    turn = cv2.Rodrigues(rotation)[0].ravel().tolist()
    return tuple(
        pybullet.getQuaternionFromAxisAngle(turn if any(turn) else (0, 0, 1), math.hypot(*turn))
    )
