"""Pictures of the bodies as a camera above sees them, made once for each size in the image.

A sprite is a square, (size, size, 4): grey times opacity in three channels, then transparency.
It spans -1 to 1 on the body's x axis from its first column, and on its y axis from its first row.
"""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from perception.arrays import Image
from perception.markers import marker_plate
from sim.world import meshes
from sim.world.textures import to_image

BRIGHTEST = meshes.AMBIENT + meshes.DIFFUSE  # the shade that a dome's sprite stores as 255
_SUBPIXEL_BITS = 4


@lru_cache(maxsize=1024)
def plate(label: int) -> Image:
    """A marker with its white border. It is opaque, so plain RGB, and serves at every size."""
    printed = marker_plate(label, cell_pixels=2).T[::-1, ::-1]  # its top is the body's front
    return np.dstack([printed] * 3)


def dome_reach(lean_x: float, lean_y: float, nearness: float) -> float:
    """Half the side of the ground that a dome's sprite spans [dome radii]."""
    return float((1 + max(lean_x**2, lean_y**2)) ** 0.5 / (1 - nearness))


@lru_cache(maxsize=1024)
def dome(lean_x: float, lean_y: float, nearness: float, flatness: float, size: int) -> Image:
    """Half an ellipsoid, as it covers the ground behind it, found by casting rays.

    The lean is how far its top seems to stand from its centre [radii], `nearness` is its height
    over the camera's, and `flatness` is its radius over its height.
    """
    step = 2 * dome_reach(lean_x, lean_y, nearness) / size
    across = (np.arange(size, dtype=np.float32) - (size - 1) / 2) * step
    x, y = np.meshgrid(across, across)
    # With the dome scaled to a unit sphere, a ray is at (x + z dx, y + z dy) at the height z.
    dx, dy = -lean_x - nearness * x, -lean_y - nearness * y
    length = dx * dx + dy * dy + 1
    closest = -(x * dx + y * dy) / length
    lowest = np.maximum(closest, 0)
    miss = np.sqrt((x + lowest * dx) ** 2 + (y + lowest * dy) ** 2 + lowest**2)
    z = np.maximum(closest + np.sqrt(np.maximum(closest**2 + (1 - x * x - y * y) / length, 0)), 0)
    normals = np.dstack([x + z * dx, y + z * dy, z * flatness])
    sunlit = np.maximum(normals @ meshes.SUN, 0) / np.linalg.norm(normals, axis=2)
    shade = (meshes.AMBIENT + meshes.DIFFUSE * sunlit) / BRIGHTEST
    opacity = np.clip(0.5 + (1 - miss) / step, 0, 1)
    return to_image(np.rint(255 * np.dstack([shade * opacity] * 3 + [1 - opacity])))


@lru_cache(maxsize=16)
def quadrotor(size: int) -> Image:
    """The level faces of the drone's mesh, over a square of twice `meshes.DRONE_RADIUS`."""
    coarse = cv2.resize(_quadrotor_plan(), (size, size), interpolation=cv2.INTER_AREA)
    return np.dstack([coarse[..., 0]] * 3 + [255 - coarse[..., 1]])


@lru_cache(maxsize=1)
def _quadrotor_plan() -> Image:
    mesh, paint, fine = meshes.quadrotor(1.0), meshes.skin(None), 384
    canvas = np.zeros((fine, fine, 2), dtype=np.uint8)  # grey and opacity
    for face in np.argsort(mesh.corners[:, 0, 2], kind="stable"):
        if mesh.normals[face, 0, 2] > 0.5:
            u, v = mesh.uvs[face, 0]
            grey = int(paint[int((1 - v) * paint.shape[0]), int(u * paint.shape[1]), 0])
            texels = (mesh.corners[face, :, :2] / meshes.DRONE_RADIUS + 1) * fine / 2 - 0.5
            corners = np.rint(texels * 2**_SUBPIXEL_BITS).astype(np.int32)
            cv2.fillConvexPoly(canvas, corners, (grey, 255), cv2.LINE_8, _SUBPIXEL_BITS)
    return canvas
