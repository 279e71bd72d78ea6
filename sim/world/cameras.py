"""The drones' cameras, and those fixed to masts: from the true scene to noisy images."""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from perception.arrays import BoolArray, FloatArray, Image
from perception.box import Box
from perception.camera import LOOKING_DOWN, Camera, Frame
from sim.seeds import stream
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.cover import Cover, hidden_by
from sim.world.ground import Ground
from sim.world.meshes import DRONE_RADIUS
from sim.world.renderer import SceneRenderer
from sim.world.targets.motion import TargetState
from sim.world.textures import to_image

_MAST = 0.75  # a fixed camera's height, as a share of the lowest drone's
_NOISE_OFFSETS = 1 << 18  # places in the bank of noise at which an image's share can start


@dataclass(frozen=True)
class Scene:
    """The world at one instant. This is ground truth."""

    flight: FlightState
    targets: TargetState


class Cameras:
    """Camera i rides on drone i; the fixed cameras are numbered after the drones."""

    def __init__(
        self, settings: Settings, stations: FloatArray, ground: Ground, cover: Cover | None
    ) -> None:
        self._settings = settings
        self._ground = ground
        self._cover = cover
        camera = settings.camera
        mast = _MAST * settings.team.altitude
        self._masts = np.array([(x, y, mast) for x, y in camera.fixed]).reshape(-1, 3)
        # Each lens is chosen for its altitude, so that all see the same width of ground.
        heights = np.concatenate([stations, self._masts])[:, 2] - settings.scene.target_height
        self._focal_lengths = (heights * camera.resolution / camera.view).tolist()
        self.count = len(heights)
        self._rngs = [stream(settings.seed, f"camera {number}") for number in range(self.count)]
        draws = stream(settings.seed, "pixel noise").standard_normal(
            3 * camera.resolution**2 + _NOISE_OFFSETS, dtype=np.float32
        )
        self._brighter, self._darker = (
            to_image(np.rint(sign * camera.noise * draws)) for sign in (1, -1)
        )
        self._renderer = SceneRenderer(settings.scene, ground)
        if camera.render == "full":
            self._renderer.lay_ground()

    def positions(self, flight: FlightState) -> FloatArray:
        """Where every camera truly is, (cameras, 3) [m]."""
        return np.concatenate([flight.positions, self._masts])

    def capture(self, scene: Scene, number: int) -> Frame:
        camera = self._true_camera(scene.flight, number)
        if self._settings.camera.render == "full":
            others = np.flatnonzero(np.arange(len(scene.flight.positions)) != number)
            self._renderer.place_targets(scene.targets, np.arange(len(scene.targets.ids)))
            self._renderer.place_drones(scene.flight, others)
            image = self._renderer.render(camera)
        else:
            image = self._ground.view(camera)
            self._renderer.draw(image, camera, scene.targets, scene.flight)
        if self._cover is not None:
            self._cover.draw(image, camera, scene.flight.time)
        rng, sigma = self._rngs[number], self._settings.gps.sigma
        self._add_noise(image, rng)
        if sigma > 0 and number < len(scene.flight.positions):
            error = np.append(rng.normal(0.0, sigma, 2), 0.0)
            camera = replace(camera, position=camera.position + error, position_sigma=sigma)
        footprint = Box.square(self._settings.camera.footprint, camera.position)
        return Frame(scene.flight.time, image, camera, footprint)

    def occluded(self, scene: Scene, number: int, positions: FloatArray) -> BoolArray:
        """Which targets at these positions, (m, 2), a lower drone or the cover partly hides."""
        eye, size = self.positions(scene.flight)[number], self._settings.scene.target_radius
        roofs = np.column_stack(
            [positions, np.full(len(positions), self._settings.scene.target_height)]
        )
        hidden = hidden_by(eye, roofs, size, scene.flight.positions, DRONE_RADIUS)
        if self._cover is not None:
            patches = self._cover.spheres(scene.flight.time)
            hidden |= hidden_by(eye, roofs, size, patches, self._cover.radius)
        return hidden

    def close(self) -> None:
        self._renderer.backend.close()

    def _true_camera(self, flight: FlightState, number: int) -> Camera:
        settings = self._settings.camera
        rotation = LOOKING_DOWN
        if not settings.stabilised and number < len(flight.positions):
            rotation = flight.world_from_body[number] @ LOOKING_DOWN
        position, size = self.positions(flight)[number], settings.resolution
        return Camera(position, rotation, self._focal_lengths[number], size, size)

    def _add_noise(self, image: Image, rng: np.random.Generator) -> None:
        """Fresh draws for each pixel would cost more than the render, so slide over one bank."""
        first = rng.integers(_NOISE_OFFSETS)
        share = slice(first, first + image.size)
        cv2.add(image, self._brighter[share].reshape(image.shape), dst=image)
        cv2.subtract(image, self._darker[share].reshape(image.shape), dst=image)
