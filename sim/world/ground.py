"""The textured ground."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.box import Box
from perception.camera import Camera
from sim.seeds import stream
from sim.settings import Settings
from sim.world import lookalikes
from sim.world.textures import ground_from_texel, mottle, to_image, warp

_MAX_TEXELS = 3072  # on a side; a larger arena gets coarser ground
_GRASS = np.array([92, 124, 76], dtype=np.float32)
_SOIL = np.array([140, 130, 98], dtype=np.float32)


class Ground:
    """Grass and soil under the arena, and as far around it as a camera sees."""

    def __init__(self, settings: Settings, arena: Box) -> None:
        camera = settings.camera
        self.area = arena.grown(camera.view)
        self._seed = settings.seed
        self._lookalike = settings.scene.look == "lookalike"
        side = self.area.x_max - self.area.x_min
        size = min(round(side * camera.resolution / camera.view), _MAX_TEXELS)
        rng = stream(settings.seed, "ground")
        self.texture = _meadow(size, size / side * camera.view, rng)  # (size, size, 3) RGB
        if self._lookalike:
            lookalikes.add_clutter(self.texture, self.area, settings.scene.target_radius, rng)
            self.texture = self._in_daylight(self.texture)

    def light(self, points: FloatArray) -> FloatArray:
        """The gain of the light at ground points, (..., 2)."""
        if not self._lookalike:
            return np.ones(points.shape[:-1])
        return lookalikes.daylight(points, self._seed)

    def view(self, camera: Camera) -> Image:
        return warp(self.texture, self.area, 0.0, camera, _GRASS.tolist())

    def _in_daylight(self, texture: Image) -> Image:
        coarse = len(texture) // 4 + 1
        rows, columns = np.mgrid[:coarse, :coarse]
        texels = np.stack([columns, rows, np.ones_like(rows)], axis=-1)
        gain = self.light(texels @ ground_from_texel(self.area, coarse)[:2].T)
        fine = cv2.resize(gain.astype(np.float32), texture.shape[:2])
        return to_image(texture * fine[..., None])


def _meadow(size: int, view: float, rng: np.random.Generator) -> Image:
    """`view` is the width of a camera's image in texels; the blotches are sized to it."""
    soil = np.clip(0.25 + 0.3 * mottle(size, [view / 2, view / 5, view / 14], rng), 0, 1)
    grain = 1 + 0.06 * mottle(size, [view / 30, view / 90], rng)
    channels = [
        (grass + soil * (bare - grass)) * grain for grass, bare in zip(_GRASS, _SOIL, strict=True)
    ]
    return np.stack([to_image(channel) for channel in channels], axis=-1)
