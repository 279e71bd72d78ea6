"""The textured ground."""

from __future__ import annotations

from functools import cached_property

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.box import Box
from perception.camera import LOOKING_DOWN, Camera
from sim.seeds import stream
from sim.settings import Settings
from sim.world import lookalikes
from sim.world.photo import lay_photo, read_photo
from sim.world.textures import ground_from_texel, mottle, resample, to_image, warp

_MAX_TEXELS = 3072  # on a side; a larger arena gets coarser ground
_GRASS = np.array([92, 124, 76], dtype=np.float32)
_SOIL = np.array([140, 130, 98], dtype=np.float32)


class Ground:
    """A meadow or a photo under the arena, and as far around it as a camera sees."""

    def __init__(self, settings: Settings, arena: Box) -> None:
        self.area = arena.grown(settings.camera.view)
        self.seed = settings.seed
        self._settings = settings
        self._arena = arena
        self._lookalike = settings.scene.look == "lookalike"

    @cached_property
    def texture(self) -> Image:
        """RGB, (size, size, 3). A run that draws nothing never makes it."""
        camera, scene = self._settings.camera, self._settings.scene
        side = self.area.x_max - self.area.x_min
        size = min(round(side * camera.resolution / camera.view), _MAX_TEXELS)
        rng = stream(self.seed, "ground")
        if scene.ground is None:
            texture = _meadow(size, size / side * camera.view, rng)
        else:
            covered = self._arena.x_max - self._arena.x_min
            texture = lay_photo(read_photo(scene.ground), size / side * covered, size)
        if self._lookalike:
            lookalikes.add_clutter(texture, self.area, scene.target_radius, rng)
            texture = self._in_daylight(texture)
        return texture

    def light(self, points: FloatArray) -> FloatArray:
        """The gain of the light at ground points, (..., 2)."""
        if not self._lookalike:
            return np.ones(points.shape[:-1])
        return lookalikes.daylight(points, self.seed)

    def view(self, camera: Camera) -> Image:
        texture, area, width, height = self.texture, self.area, camera.width, camera.height
        if (camera.world_from_camera == LOOKING_DOWN).all():  # the image is a scaled cut-out
            (x, y, z), side = camera.position.tolist(), len(texture)
            scale = side / (area.x_max - area.x_min)  # [texels/m]
            step = scale * z / camera.focal_length  # [texels/px]
            u = scale * (area.y_max - y) - 0.5 - step * (width - 1) / 2
            v = scale * (area.x_max - x) - 0.5 - step * (height - 1) / 2
            if min(u, v, step) > 0 and max(u + step * width, v + step * height) < side - 1:
                image = np.empty((height, width, 3), dtype=np.uint8)
                resample(texture, side, image, width, u, v, step, step)
                return image
        return warp(texture, area, 0.0, camera, _GRASS.tolist())

    def _in_daylight(self, texture: Image) -> Image:
        coarse = len(texture) // 4 + 1
        rows, columns = np.mgrid[:coarse, :coarse]
        texels = np.stack([columns, rows, np.ones_like(rows)], axis=-1)
        gain = self.light(texels @ ground_from_texel(self.area, coarse)[:2].T)
        fine = cv2.resize(gain.astype(np.float32), texture.shape[:2])
        return _scaled(texture, fine)


def _meadow(size: int, view: float, rng: np.random.Generator) -> Image:
    """`view` is the width of a camera's image in texels; the blotches are sized to it."""
    coarse = size // 4 + 1  # patches of soil have no fine detail
    periods = [view * coarse / size / count for count in (2, 5, 14)]
    soil = np.clip(0.25 + 0.3 * mottle(coarse, periods, rng), 0, 1)
    colours = cv2.resize(to_image(_GRASS + soil[..., None] * (_SOIL - _GRASS) + 0.5), (size, size))
    grain = mottle(size, [view / 30, view / 90], rng)
    grain *= 0.06
    grain += 1
    return _scaled(colours, grain)


def _scaled(image: cv2.typing.MatLike, gains: cv2.typing.MatLike) -> Image:
    """Each pixel times its gain, which is below 2."""
    levels = cv2.cvtColor(cv2.convertScaleAbs(gains, alpha=128), cv2.COLOR_GRAY2RGB)
    return np.asarray(cv2.multiply(image, levels, scale=1 / 128), dtype=np.uint8)
