"""Draws flat squares into a pinhole camera's image."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.camera import Camera
from sim.world.meshes import NEAR

Vector = Sequence[float]

_SIZES = (8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)  # of sprites [texels]
_CLEAR = (0, 0, 0, 255)


class Canvas:
    """A square is given by its centre and half of each side, as vectors in the world [m].

    One square takes too few numbers for NumPy to pay, so it is placed with plain floats.
    """

    def __init__(self, image: Image, camera: Camera) -> None:
        self.image = image
        self.camera = camera
        focal, u, v = camera.focal_length, camera.width / 2, camera.height / 2
        intrinsics = np.array([[focal, 0.0, u - 0.5], [0.0, focal, v - 0.5], [0.0, 0.0, 1.0]])
        self._pixel_from_ray = (intrinsics @ camera.world_from_camera.T).tolist()
        self._eye = camera.position.tolist()
        # The four sides of the view, as planes whose unit normals point inwards.
        a, b = math.hypot(focal, u), math.hypot(focal, v)
        normals = [[side * focal / a, 0.0, u / a] for side in (1, -1)]
        normals += [[0.0, side * focal / b, v / b] for side in (1, -1)]
        self._normals = np.array(normals) @ camera.world_from_camera.T
        self._offsets = self._normals @ camera.position

    def near(self, centres: FloatArray, radius: float) -> list[int]:
        """Which spheres, (n, 3), may be in view."""
        depths = self._normals @ centres.T > (self._offsets - radius)[:, None]
        return list(depths.all(axis=0).nonzero()[0].tolist())

    def near_on_plane(self, centres: FloatArray, height: float, radius: float) -> list[int]:
        """Likewise for centres, (n, 2), at one height."""
        least = self._offsets - radius - height * self._normals[:, 2]
        depths = self._normals[:, :2] @ centres.T > least[:, None]
        return list(depths.all(axis=0).nonzero()[0].tolist())

    def paste(self, picture: Image, centre: Vector, x_axis: Vector, y_axis: Vector) -> None:
        """An opaque RGB picture, sampled at each pixel's centre as PyBullet does."""
        if (placed := self._place(centre, x_axis, y_axis)) is not None:
            under, rows, _ = placed
            homography, size = _from_texels(rows, len(picture)), under.shape[1::-1]
            cv2.warpPerspective(
                picture, homography, size, under, cv2.INTER_NEAREST, cv2.BORDER_TRANSPARENT
            )

    def blend(
        self,
        sprite: Callable[[int], Image],
        centre: Vector,
        x_axis: Vector,
        y_axis: Vector,
        tint: Vector,
    ) -> None:
        """`sprite` makes its picture at a size, and `tint` multiplies red, green and blue."""
        if (placed := self._place(centre, x_axis, y_axis)) is None:
            return
        under, rows, side = placed
        # A texel of about a pixel makes the bilinear warp average over the pixel.
        size = next((size for size in _SIZES if size >= side), _SIZES[-1])
        homography = _from_texels(rows, size)
        patch = cv2.warpPerspective(
            sprite(size), homography, under.shape[1::-1], borderValue=_CLEAR
        )
        cv2.multiply(under, cv2.cvtColor(patch[..., 3], cv2.COLOR_GRAY2RGB), under, 1 / 255)
        cv2.add(under, cv2.transform(cv2.cvtColor(patch, cv2.COLOR_RGBA2RGB), np.diag(tint)), under)

    def _place(
        self, centre: Vector, x_axis: Vector, y_axis: Vector
    ) -> tuple[Image, Sequence[Vector], float] | None:
        """The window that holds a square, the homography into it, and the square's side [px]."""
        ray = [at - eye for at, eye in zip(centre, self._eye, strict=True)]
        (a, b, c), (d, e, f), (g, h, depth) = (
            [p * x + q * y + r * z for x, y, z in (x_axis, y_axis, ray)]
            for p, q, r in self._pixel_from_ray
        )
        if depth - abs(g) - abs(h) <= NEAR:  # which also leaves out the camera's own drone
            return None
        corners = [(x, y, g * x + h * y + depth) for x, y in ((1, 1), (1, -1), (-1, 1), (-1, -1))]
        us = [(a * x + b * y + c) / w for x, y, w in corners]
        vs = [(d * x + e * y + f) / w for x, y, w in corners]
        left, right = max(int(min(us)), 0), min(int(max(us) + 2), self.camera.width)
        top, bottom = max(int(min(vs)), 0), min(int(max(vs) + 2), self.camera.height)
        if left >= right or top >= bottom:
            return None
        rows = (
            (a - left * g, b - left * h, c - left * depth),
            (d - top * g, e - top * h, f - top * depth),
            (g, h, depth),
        )
        side = math.hypot(us[1] - us[0], vs[1] - vs[0])
        return self.image[top:bottom, left:right], rows, side


def _from_texels(rows: Sequence[Vector], size: int) -> FloatArray:
    """A homography from the square of -1 to 1, as one from the texels of a picture on it."""
    step, first = 2 / size, 1 / size - 1
    return np.array([(p * step, q * step, (p + q) * first + r) for p, q, r in rows])
