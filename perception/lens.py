"""A calibrated lens: from rays in the camera's axes to pixels and back."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import Literal

import cv2
import numpy as np

from perception.arrays import FloatArray

Model = Literal["radtan", "fisheye"]

_COEFFICIENT_COUNTS = {"radtan": (0, 4, 5, 8, 12), "fisheye": (4,)}
_WIDEST = {"radtan": math.radians(89), "fisheye": math.radians(150)}  # off the axis
_WIDEST_OUTLINE = math.radians(88)  # an outline is a polygon only within one half of the sphere
_ASPECT_TOLERANCE = 0.01  # scaled images are rounded to whole, or even, pixels
_OFF_CENTRE = 1.15  # of a principal point; common image sizes differ by 1.25 or more
_CONVERGED = 1e-9  # [focal lengths]


@dataclass(frozen=True, eq=False)
class Lens:
    """OpenCV's camera models. Axes are x right, y down, z ahead.

    radtan:  k1 k2 p1 p2 [k3 [k4 k5 k6 [s1 s2 s3 s4]]]: radial-tangential, rational, thin prism
    fisheye: k1 k2 k3 k4, with radius = angle (1 + k1 angle^2 + ... + k4 angle^8)
    """

    matrix: FloatArray  # (3, 3) [px]
    width: int  # [px]
    height: int  # [px]
    distortion: FloatArray = field(default_factory=lambda: np.zeros(0))
    model: Model = "radtan"
    name: str = "the lens"  # in messages
    size_known: bool = True  # if not, width and height are guessed from the principal point

    def __post_init__(self) -> None:
        matrix, counts = self.matrix, _COEFFICIENT_COUNTS[self.model]
        if not (np.isfinite(matrix).all() and np.isfinite(self.distortion).all()):
            raise ValueError(f"{self.name} holds a number that is not finite: calibrate again.")
        triangular = matrix.shape == (3, 3) and np.allclose(
            [matrix[1, 0], *matrix[2]], (0, 0, 0, 1)
        )
        if not (triangular and min(matrix[0, 0], matrix[1, 1]) > 0):
            raise ValueError(
                f"{self.name} has the camera matrix {matrix.ravel().tolist()}: it must be "
                "[fx, 0, cx, 0, fy, cy, 0, 0, 1], with focal lengths above 0."
            )
        if len(self.distortion) not in counts:
            raise ValueError(
                f"{self.name} has {len(self.distortion)} distortion coefficients, but the "
                f"{self.model} model takes {' or '.join(map(str, counts))}."
            )
        if not 0 < min(self.width, self.height) <= max(self.width, self.height) < 1e5:
            raise ValueError(
                f"{self.name} has the image size {self.width}x{self.height}: give it in pixels."
            )

    @classmethod
    def load(cls, path: str | PathLike[str], camera: str | None = None) -> Lens:
        """Read what OpenCV, ROS or Kalibr saved. Of several cameras, the first is the default.

        `camera="cam1"`, or a path that ends in `:cam1`, chooses another.
        """
        from perception.lens_files import read_calibration  # the parsers are seldom needed

        return cls(**read_calibration(path, camera))

    @property
    def focal_length(self) -> float:
        """At the image's centre, both axes averaged [px]."""
        return math.sqrt(self.matrix[0, 0] * self.matrix[1, 1])

    def resized(self, width: int, height: int) -> Lens:
        """The same lens, for the same picture scaled to another size."""
        if (width, height) == (self.width, self.height):
            return self
        scales = np.array([width / self.width, height / self.height])
        if not self.size_known:
            if not (abs(np.log(scales)) < math.log(_OFF_CENTRE)).all():
                raise ValueError(
                    f"{self.name} gives no image size, and its principal point is far from the "
                    f"middle of a {width}x{height} image: add image_width and image_height."
                )
            return replace(self, width=width, height=height, size_known=True)
        if abs(scales[0] / scales[1] - 1) > _ASPECT_TOLERANCE:
            raise ValueError(
                f"{self.name} is for images of {self.width}x{self.height}, which do not scale to "
                f"{width}x{height}: calibrate the camera in the mode that it records in."
            )
        matrix = self.matrix * np.append(scales, 1.0)[:, None]
        matrix[:2, 2] += (scales - 1) / 2  # it is the pixels' edges that scale, not their centres
        return replace(self, matrix=matrix, width=width, height=height)

    def pixels(self, rays: FloatArray) -> FloatArray:
        """Rays, (..., 3), as pixels, (..., 2). NaN behind the lens, and where its model folds."""
        rays = np.asarray(rays, dtype=float)
        angles = np.arctan2(np.hypot(rays[..., 0], rays[..., 1]), rays[..., 2])
        points = self._distort(_with_length(rays[..., :2], angles))
        points[~(angles <= self._radii[0][-1])] = np.nan
        return np.asarray(points @ self.matrix[:2, :2].T + self.matrix[:2, 2])

    def rays(self, pixels: FloatArray) -> FloatArray:
        """Pixels, (..., 2), as unit rays, (..., 3). NaN for a pixel that no ray reaches."""
        turns, errors = self._undistort(np.asarray(pixels, dtype=float))
        turns[~(errors < 1e3 * _CONVERGED)] = np.nan
        return _unit_rays(turns)

    @cached_property
    def outline(self) -> FloatArray:
        """Rays, (k, 3), round the edge of the image, true to about half a pixel between them."""
        right, bottom = self.width - 0.5, self.height - 0.5
        corners = np.array([[-0.5, -0.5], [right, -0.5], [right, bottom], [-0.5, bottom]])
        edges = np.linspace(corners, np.roll(corners, -1, axis=0), 64, endpoint=False, axis=1)
        turns = self._undistort(edges.reshape(-1, 2))[0]
        rays = _unit_rays(_with_length(turns, np.minimum(np.hypot(*turns.T), _WIDEST_OUTLINE)))
        flat = (self.focal_length * rays[:, :2] / rays[:, 2:]).astype(np.float32)
        kept = cv2.approxPolyDP(flat, 0.5, closed=True).reshape(-1, 1, 2)
        return np.asarray(rays[(flat == kept).all(axis=2).any(axis=0)])

    @cached_property
    def _radii(self) -> tuple[FloatArray, FloatArray]:
        """Angles off the axis, and their radii in the image, for as long as those grow."""
        angles = np.linspace(0.0, _WIDEST[self.model], 512)
        radii = self._radius(angles)
        count = max(int(np.argmin(np.append(np.diff(radii) > 0, False))) + 1, 2)
        return angles[:count], radii[:count]

    @cached_property
    def _coefficients(self) -> list[float]:
        return [*self.distortion.tolist(), *[0.0] * (12 - len(self.distortion))]

    def _radius(self, angles: FloatArray) -> FloatArray:
        """The part of the model that is the same all round the axis [focal lengths]."""
        if self.model == "fisheye":
            k1, k2, k3, k4 = self._coefficients[:4]
            s = angles**2
            return angles * (1 + s * (k1 + s * (k2 + s * (k3 + s * k4))))
        k1, k2, _, _, k3, k4, k5, k6 = self._coefficients[:8]
        slopes = np.tan(angles)
        s = slopes**2
        return slopes * (1 + s * (k1 + s * (k2 + s * k3))) / (1 + s * (k4 + s * (k5 + s * k6)))

    def _distort(self, turns: FloatArray) -> FloatArray:
        """A turn, (..., 2), points where its ray leans, and its length is the ray's angle."""
        angles = np.hypot(turns[..., 0], turns[..., 1])
        points = _with_length(turns, self._radius(angles))
        if self.model == "radtan":
            (p1, p2), (s1, s2, s3, s4) = self._coefficients[2:4], self._coefficients[8:]
            x, y = np.moveaxis(_with_length(turns, np.tan(angles)), -1, 0)
            s = x * x + y * y
            points[..., 0] += 2 * x * (p1 * y + p2 * x) + s * (p2 + s1 + s2 * s)
            points[..., 1] += 2 * y * (p1 * y + p2 * x) + s * (p1 + s3 + s4 * s)
        return points

    def _undistort(self, pixels: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The nearest turns, and by how much they miss the pixels [focal lengths].

        `cv2.undistortPoints` diverges in the corners of strong lenses. Here a table inverts the
        radial part, and only the small rest is iterated.
        """
        wanted = (pixels - self.matrix[:2, 2]) @ np.linalg.inv(self.matrix[:2, :2]).T
        angles, radii = self._radii
        aim = wanted
        for _ in range(30):
            lengths = np.hypot(aim[..., 0], aim[..., 1])
            turns = _with_length(aim, np.interp(lengths, radii, angles))
            misses = wanted - self._distort(turns)
            errors = abs(misses).max(axis=-1)
            if not ((errors > _CONVERGED) & (lengths < 2 * radii[-1])).any():
                break
            aim = aim + misses
        return turns, errors


def _with_length(vectors: FloatArray, lengths: FloatArray) -> FloatArray:
    factors = lengths / np.maximum(np.hypot(vectors[..., 0], vectors[..., 1]), 1e-300)
    return np.asarray(vectors * np.asarray(factors)[..., None])


def _unit_rays(turns: FloatArray) -> FloatArray:
    angles = np.hypot(turns[..., 0], turns[..., 1])
    return np.concatenate([_with_length(turns, np.sin(angles)), np.cos(angles)[..., None]], axis=-1)
