"""Smoke and tree crowns between the cameras and the ground."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.box import Box
from perception.camera import Camera
from sim.world.textures import mottle, to_image, warp

CoverKind = Literal["smoke", "canopy"]
_TEXELS = 128


@dataclass(frozen=True)
class Cover:
    """Round, level patches that drift in straight lines and turn back at the arena's edge."""

    arena: Box
    starts: FloatArray  # (k, 2) [m]
    velocities: FloatArray  # (k, 2) [m/s]
    radius: float  # [m]
    height: float  # [m]
    sprite: Image  # (n, n, 4) RGBA

    def centres(self, time: float) -> FloatArray:
        low, span = self.arena.low, self.arena.high - self.arena.low
        travelled = (self.starts + time * self.velocities - low) % (2 * span)
        return low + span - np.abs(travelled - span)

    def draw(self, image: Image, camera: Camera, time: float) -> None:
        if camera.position[2] <= self.height:
            return
        seen = camera.view_corners(self.height)
        near = Box(*seen.min(axis=0), *seen.max(axis=0)).grown(self.radius)
        centres = self.centres(time)
        for centre in centres[near.contains(centres)]:
            area = Box.square(2 * self.radius, centre)
            patch = warp(self.sprite, area, self.height, camera)
            opacity = patch[..., 3] * np.float32(1 / 255)
            colour = cv2.cvtColor(patch, cv2.COLOR_RGBA2RGB)
            image[:] = cv2.blendLinear(colour, image, opacity, 1 - opacity)

    def spheres(self, time: float) -> FloatArray:
        """The patches' centres in space, (k, 3)."""
        return np.column_stack([self.centres(time), np.full(len(self.starts), self.height)])


def cover_sprite(kind: CoverKind, rng: np.random.Generator) -> Image:
    """One ragged patch that is opaque in the middle and clear at its rim."""
    across = np.linspace(-1, 1, _TEXELS)
    ragged = np.hypot(*np.meshgrid(across, across)) + 0.05 * np.abs(mottle(_TEXELS, [30, 9], rng))
    colour, contrast, grain, edge = {
        "smoke": ((205, 205, 210), 0.05, [40, 14], 0.25),
        "canopy": ((38, 84, 44), 0.22, [12, 4], 0.04),
    }[kind]
    shade = np.multiply.outer(1 + contrast * mottle(_TEXELS, grain, rng), colour)
    opacity = 255 * (1 - ragged) / edge
    return to_image(np.dstack([shade, opacity]))
