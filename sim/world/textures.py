"""Seeded textures, and how a flat one lands in a camera's image."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from perception.arrays import FloatArray, Image
from perception.box import Box
from perception.camera import Camera
from perception.compiled import compiled


def mottle(size: int, periods: Sequence[float], rng: np.random.Generator) -> NDArray[np.float32]:
    """Smooth noise, (size, size), of about unit variance, with blotches of each period [px]."""
    total = np.zeros((size, size), dtype=np.float32)
    for period in periods:
        cells = int(size / max(period, 1.0)) + 2
        coarse = rng.standard_normal((cells, cells), dtype=np.float32)
        total += cv2.resize(coarse, (size, size), interpolation=cv2.INTER_CUBIC)
    total /= len(periods) ** 0.5
    return total


def to_image(levels: ArrayLike) -> Image:
    return np.asarray(np.clip(levels, 0, 255), dtype=np.uint8)


def ground_from_texel(area: Box, size: int) -> FloatArray:
    """The homography of a square texture that covers `area`: row 0 at x_max, column 0 at y_max."""
    step = (area.x_max - area.x_min) / size
    return np.array(
        [[0, -step, area.x_max - step / 2], [-step, 0, area.y_max - step / 2], [0, 0, 1]]
    )


def warp(
    texture: Image, area: Box, height: float, camera: Camera, beyond: Sequence[float] = (0, 0, 0, 0)
) -> Image:
    """The camera's view of a texture that lies level at `height` [m] over `area`.

    Pixels that miss the texture get the colour `beyond`.
    """
    homography = camera.pixel_from_ground(height) @ ground_from_texel(area, len(texture))
    size = (camera.width, camera.height)
    if homography[2, :2].any():
        image = cv2.warpPerspective(texture, homography, size, borderValue=beyond)
    else:  # a camera that looks straight down needs no division
        affine = homography[:2] / homography[2, 2]
        image = cv2.warpAffine(texture, affine, size, borderValue=beyond)
    return np.asarray(image, dtype=np.uint8)


@compiled
def resample(
    texture: Image, side: int, image: Image, width: int, u: float, v: float, du: float, dv: float
) -> None:
    """Fill an RGB image from inside a square texture: pixel (x, y) is at (u + x du, v + y dv)."""
    affine, flags = np.array([[du, 0, u], [0, dv, v]]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    cv2.warpAffine(texture, affine, (width, len(image)), image, flags)
