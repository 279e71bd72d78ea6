"""The drones' cameras, and those fixed to masts: from the true scene to noisy images."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import cv2
import numpy as np

from perception.arrays import BoolArray, FloatArray, Image
from perception.box import Box
from perception.camera import LOOKING_DOWN, Camera, Frame
from sim.seeds import stream
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.compositor import Compositor
from sim.world.cover import Cover
from sim.world.exposure import Exposure
from sim.world.ground import Ground
from sim.world.optics import Distortion, load_lens
from sim.world.rig import Rig, Scene
from sim.world.textures import to_image

if TYPE_CHECKING:
    from sim.world.renderer import SceneRenderer

__all__ = ["Cameras", "Scene"]

_NOISE_OFFSETS = 1 << 18  # places in the bank of noise at which an image's share can start


class Cameras(Rig):
    """What only drawing needs is made for the first image."""

    def __init__(
        self, settings: Settings, stations: FloatArray, ground: Ground, cover: Cover | None
    ) -> None:
        super().__init__(settings, cover)
        self._ground = ground
        camera = settings.camera
        self._lens = load_lens(camera)
        # Without a calibration, each lens suits its altitude, so that all see as much ground.
        heights = np.concatenate([stations, self._masts])[:, 2] - settings.scene.target_height
        self._focal_lengths = (heights * camera.resolution / camera.view).tolist()
        self._rngs = [stream(settings.seed, f"camera {number}") for number in range(self.count)]
        self._exposure = Exposure(settings) if camera.exposure > 0 else None
        self._renderer: SceneRenderer | None = None

    def capture(self, scene: Scene, number: int) -> Frame:
        camera = self._true_camera(scene.flight, number)
        if self._exposure is None:
            image = self._draw(camera, scene, number)
        else:
            image = self._draw_blurred(self._exposure, camera, scene, number)
        if self._distortion is not None:
            image = self._distortion.apply(image)
        self._add_noise(image, self._rngs[number])
        camera = self._reported(camera, number)
        footprint = Box.square(self._settings.camera.footprint, camera.position)
        return Frame(scene.flight.time, image, camera, footprint)

    def occluded(self, scene: Scene, number: int, positions: FloatArray) -> BoolArray:
        """Which targets at these positions, (m, 2), a lower drone or the cover partly hides."""
        eyes = np.tile(self.positions(scene.flight)[number], (len(positions), 1))
        return self.hidden(eyes, positions, np.zeros(len(eyes), dtype=np.int64), [scene.flight])

    def close(self) -> None:
        if self._renderer is not None:
            self._renderer.backend.close()

    @cached_property
    def _compositor(self) -> Compositor:
        return Compositor(self._settings.scene, self._ground)

    @cached_property
    def _distortion(self) -> Distortion | None:
        return None if self._lens is None else Distortion(self._lens)

    @cached_property
    def _noise(self) -> tuple[Image, Image]:
        """A bank of draws: by how much each brightens a value, and by how much it darkens it."""
        camera, lens = self._settings.camera, self._lens
        pixels = camera.resolution**2 if lens is None else lens.width * lens.height
        rng = stream(self._settings.seed, "pixel noise")
        draws = rng.standard_normal(3 * pixels + _NOISE_OFFSETS, dtype=np.float32)
        levels = np.rint(camera.noise * draws)
        return to_image(levels), to_image(-levels)

    def _true_camera(self, flight: FlightState, number: int) -> Camera:
        settings, drones = self._settings.camera, len(flight.positions)
        position = flight.positions[number] if number < drones else self._masts[number - drones]
        rotation = LOOKING_DOWN
        if not settings.stabilised and number < drones:
            rotation = flight.world_from_body[number] @ LOOKING_DOWN
        if self._lens is not None:
            return Camera.with_lens(self._lens, position, rotation, attitude_sigma=0.0)
        size = settings.resolution
        return Camera(position.copy(), rotation, self._focal_lengths[number], size, size)

    def _reported(self, camera: Camera, number: int) -> Camera:
        """A true camera as its drone knows it, with new errors of position and attitude."""
        if number >= self._settings.team.size:  # a mast is surveyed
            return camera
        rng = self._rngs[number]
        if (sigma := self._settings.gps.sigma) > 0:
            error = np.append(rng.normal(0.0, sigma, 2), 0.0)
            camera = replace(camera, position=camera.position + error, position_sigma=sigma)
        if (sigma := math.radians(self._settings.camera.attitude_sigma)) > 0:
            rotation = cv2.Rodrigues(rng.normal(0.0, sigma, 3))[0] @ camera.world_from_camera
            camera = replace(camera, world_from_camera=rotation, attitude_sigma=sigma)
        return camera

    def _draw(self, camera: Camera, scene: Scene, number: int) -> Image:
        """One instant, before the lens distorts it."""
        if self._distortion is not None:
            camera = self._distortion.pinhole(camera)
        if self._settings.camera.render == "full":
            image = self._draw_in_pybullet(camera, scene, number)
        else:
            image = self._compositor.render(camera, scene.targets, scene.flight)
        if self._cover is not None:
            self._cover.draw(image, camera, scene.flight.time)
        return image

    def _draw_in_pybullet(self, camera: Camera, scene: Scene, number: int) -> Image:
        if self._renderer is None:
            from sim.world.renderer import SceneRenderer

            self._renderer = SceneRenderer(self._settings.scene, self._ground)
            self._renderer.lay_ground()
        others = np.flatnonzero(np.arange(len(scene.flight.positions)) != number)
        self._renderer.place_targets(scene.targets, np.arange(len(scene.targets.ids)))
        self._renderer.place_drones(scene.flight, others)
        return self._renderer.render(camera)

    def _draw_blurred(self, exposure: Exposure, camera: Camera, scene: Scene, number: int) -> Image:
        instants = list(exposure.instants(scene.flight, scene.targets, camera, number))
        images = (
            self._draw(self._true_camera(flight, number), Scene(flight, targets), number)
            for flight, targets in instants
        )
        total = next(images).astype(np.uint16)
        for image in images:
            total += image
        return np.asarray(cv2.convertScaleAbs(total, alpha=1 / len(instants)))

    def _add_noise(self, image: Image, rng: np.random.Generator) -> None:
        """Fresh draws for each pixel would cost more than the render, so slide over one bank."""
        first = rng.integers(_NOISE_OFFSETS)
        share = slice(first, first + image.size)
        brighter, darker = self._noise
        cv2.add(image, brighter[share].reshape(image.shape), dst=image)
        cv2.subtract(image, darker[share].reshape(image.shape), dst=image)
