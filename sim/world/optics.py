"""A calibrated lens: the scene is drawn by a pinhole that sees as much, and then distorted."""

from __future__ import annotations

import math

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.camera import Camera
from perception.lens import Lens
from sim.errors import InputError
from sim.settings import CameraSettings

_MAX_SLOPE = math.tan(math.radians(75))  # of a ray from the axis; a fisheye is black beyond
_MAX_SIDE = 3072  # of the pinhole's image, unless the lens's own is larger [px]
_MAX_PIXELS = 4096 * 3072  # of a lens's image
_GRID = 4  # between the pixels whose rays are solved for; the rest are interpolated [px]


def load_lens(camera: CameraSettings) -> Lens | None:
    if camera.calibration is None:
        return None
    try:
        lens = Lens.load(camera.calibration.expanduser())
    except ValueError as error:
        raise InputError(f"camera.calibration: {error}") from error
    if lens.width * lens.height > _MAX_PIXELS:
        raise InputError(
            f"camera.calibration={camera.calibration} is for images of {lens.width}x{lens.height}, "
            f"past the limit of {_MAX_PIXELS:,} pixels: calibrate a smaller video mode."
        )
    return lens


class Distortion:
    def __init__(self, lens: Lens) -> None:
        rays = _every_ray(lens)
        slopes = rays[..., :2] / np.maximum(rays[..., 2:], 1e-9)
        drawn = np.hypot(slopes[..., 0], slopes[..., 1]) <= _MAX_SLOPE  # NaN is not
        reach = np.abs(slopes[drawn]).max(axis=0, initial=1e-3)
        longest = max(_MAX_SIDE, lens.width, lens.height)
        self._focal_length = float(min(lens.matrix[:2, :2].max(), longest / 2 / reach.max()))
        size = np.ceil(2 * self._focal_length * reach).astype(int) + 2
        self._width, self._height = size.tolist()
        sources = np.where(drawn[..., None], self._focal_length * slopes + (size - 1) / 2, -9.0)
        self._columns, self._rows = cv2.split(sources.astype(np.float32))

    def pinhole(self, camera: Camera) -> Camera:
        """A camera in the same pose, whose image `apply` takes."""
        pose = camera.position, camera.world_from_camera
        return Camera(*pose, self._focal_length, self._width, self._height)

    def apply(self, image: Image) -> Image:
        return np.asarray(cv2.remap(image, self._columns, self._rows, cv2.INTER_LINEAR))


def _every_ray(lens: Lens) -> FloatArray:
    """(height, width, 3)."""
    nodes = np.mgrid[: lens.height // _GRID + 3, : lens.width // _GRID + 3]
    coarse = lens.rays(_GRID * nodes[::-1].transpose(1, 2, 0) - (_GRID + 1) / 2)
    fine = cv2.resize(coarse, None, fx=_GRID, fy=_GRID)[_GRID:, _GRID:]
    return np.asarray(fine[: lens.height, : lens.width], dtype=np.float64)
