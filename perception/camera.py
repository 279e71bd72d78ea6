"""A posed camera: from pixels to the ground and back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from perception.arrays import FloatArray, Image
from perception.box import Box
from perception.lens import Lens
from perception.polygon import Polygon, Region, clip_to_box

# Camera axes are OpenCV's (x right, y down, z ahead). The top of the image is world +x.
LOOKING_DOWN = np.array([[0.0, -1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, -1.0]])
EVERYWHERE = Box(-np.inf, -np.inf, np.inf, np.inf)
REACH = 100.0  # [camera heights] beyond which a ray is too near the horizon to search the ground


@dataclass(frozen=True)
class Camera:
    """Pixel (0, 0) is the centre of the top-left pixel, as in OpenCV.

    Without a lens, it is an ideal pinhole. Pixels are always as taken, distortion and all.
    """

    position: FloatArray  # (3,) world frame [m]
    world_from_camera: FloatArray  # (3, 3) rotation
    focal_length: float  # [px]
    width: int  # [px]
    height: int  # [px]
    position_sigma: float = 0.0  # horizontal error of `position`, on each axis [m]
    lens: Lens | None = None
    attitude_sigma: float = 0.0  # error of `world_from_camera`, about each axis [rad]

    @classmethod
    def with_lens(
        cls,
        lens: Lens,
        position: ArrayLike,
        world_from_camera: ArrayLike,
        position_sigma: float = 0.0,
        attitude_sigma: float = 0.005,
    ) -> Camera:
        place, rotation = np.array(position, dtype=float), np.array(world_from_camera, dtype=float)
        if place.shape != (3,) or not np.isfinite(place).all():
            raise ValueError(f"position={place.tolist()} must be three finite numbers.")
        square = rotation.shape == (3, 3) and abs(rotation @ rotation.T - np.eye(3)).max() < 0.01
        if not (square and np.linalg.det(rotation) > 0):
            raise ValueError(f"world_from_camera={rotation.tolist()} must be a 3x3 rotation.")
        size = lens.width, lens.height
        return cls(place, rotation, lens.focal_length, *size, position_sigma, lens, attitude_sigma)

    def fitted_to(self, image: Image) -> Camera:
        """This camera, scaled to the image's size. A `ValueError` if its lens cannot be."""
        height, width = image.shape[:2]
        if (width, height) == (self.width, self.height):
            return self
        if self.lens is None:
            focal_length = self.focal_length * width / self.width
            return replace(self, focal_length=focal_length, width=width, height=height)
        lens = self.lens.resized(width, height)
        return replace(self, lens=lens, focal_length=lens.focal_length, width=width, height=height)

    @cached_property
    def _pixel_from_ray(self) -> FloatArray:
        if self.lens is not None:
            return np.asarray(self.lens.matrix @ self.world_from_camera.T)
        focal, u, v = self.focal_length, (self.width - 1) / 2, (self.height - 1) / 2
        intrinsics = np.array([[focal, 0.0, u], [0.0, focal, v], [0.0, 0.0, 1.0]])
        return np.asarray(intrinsics @ self.world_from_camera.T)

    @cached_property
    def _ray_from_pixel(self) -> FloatArray:
        return np.asarray(np.linalg.inv(self._pixel_from_ray), dtype=np.float64)

    def pixel_from_ground(self, height: float = 0.0) -> FloatArray:
        """The (3, 3) homography that takes (x, y, 1) on the plane z = height to a pixel.

        No homography can distort: with a lens, that pixel is one of the undistorted image.
        """
        x, y, z = self.position.tolist()
        ray_from_ground = np.array([[1.0, 0.0, -x], [0.0, 1.0, -y], [0.0, 0.0, height - z]])
        return np.asarray(self._pixel_from_ray @ ray_from_ground)

    def project(self, points: FloatArray) -> FloatArray:
        """World points, (..., 3), as pixels, (..., 2). NaN where a lens cannot see them."""
        if self.lens is not None:
            return self.lens.pixels((points - self.position) @ self.world_from_camera)
        scaled = (points - self.position) @ self._pixel_from_ray.T
        return scaled[..., :2] / scaled[..., 2:]

    def rays(self, pixels: FloatArray) -> FloatArray:
        """The directions, (..., 3), of pixels, (..., 2), in the world frame and of any length."""
        if self.lens is not None:
            return self.lens.rays(pixels) @ self.world_from_camera.T
        return np.asarray(pixels @ self._ray_from_pixel[:, :2].T + self._ray_from_pixel[:, 2])

    def to_ground(self, pixels: FloatArray, height: float = 0.0) -> FloatArray:
        """Where the rays through the pixels, (..., 2), meet the plane z = height, (..., 2).

        NaN for a ray that never does, such as one above the horizon.
        """
        rays, rise = self.rays(pixels), height - self.position[2]
        climbs = np.where(rays[..., 2:] * rise > 0, rays[..., 2:], np.nan)
        ground: FloatArray = self.position[:2] + rays[..., :2] * (rise / climbs)
        return ground

    def ground_covariances(
        self, pixels: FloatArray, pixel_sigma: float | FloatArray, height: float = 0.0
    ) -> FloatArray:
        """Covariances, (n, 2, 2), of `to_ground`, to first order: pixel, attitude and position."""
        nearby = self.to_ground(pixels[:, None] + np.array([[0, 0], [1, 0], [0, 1]]), height)
        steps = nearby[:, 1:] - nearby[:, :1]  # (n, pixel axis, ground axis) [m / px]
        variances = np.reshape(pixel_sigma, (-1, 1, 1)) ** 2
        covariances: FloatArray = variances * steps.transpose(0, 2, 1) @ steps
        if self.attitude_sigma > 0:
            # Across the line of sight, an angle moves a point by its range; along the ground,
            # that is stretched by range / altitude.
            offsets, drop = nearby[:, 0] - self.position[:2], self.position[2] - height
            ranges_squared = (offsets**2).sum(axis=1)[:, None, None] + drop**2
            stretch = np.eye(2) + offsets[:, :, None] * offsets[:, None] / drop**2
            covariances += self.attitude_sigma**2 * ranges_squared * stretch
        return covariances + self.position_sigma**2 * np.eye(2)

    def view_corners(self, height: float = 0.0) -> FloatArray:
        """The image's corners on the plane z = height, (4, 2). NaN above the horizon."""
        return self.to_ground(self._image_corners, height)

    def inner_view(self, height: float = 0.0) -> Box:
        """A box that is wholly in view, for a pinhole that looks roughly along `LOOKING_DOWN`."""
        x, y = np.sort(self.view_corners(height), axis=0).T.tolist()
        return Box(x[1], y[1], x[2], y[2])

    def visible_ground(
        self, footprint: Box = EVERYWHERE, height: float = 0.0, margin: float = 0.0
    ) -> Region:
        """The part of `footprint` where a level disc of radius `margin` [m] is wholly in view."""
        drop = float(self.position[2]) - height
        if drop <= 0:
            return Box(0.0, 0.0, -1.0, -1.0)
        if self.lens is None and (self.world_from_camera == LOOKING_DOWN).all():
            x, y = self.position[:2].tolist()
            half = drop / self.focal_length / 2
            along, across = half * self.height - margin, half * self.width - margin
            return footprint.intersection(Box(x - along, y - across, x + along, y + across))
        if self.lens is None:
            rays = self.rays(self._image_corners)
        else:
            rays = self.lens.outline @ self.world_from_camera.T
        near = clip_to_box(rays * (drop, drop, -1.0), Box.square(2 * REACH * drop))
        view = Polygon(self.position[:2] + near[:, :2] / near[:, 2:])
        return view.grown(-margin).intersection(footprint)

    @property
    def _image_corners(self) -> FloatArray:
        return Box(-0.5, -0.5, self.width - 0.5, self.height - 0.5).corners


@dataclass(frozen=True)
class Frame:
    """All that a detector is given."""

    time: float  # [s]
    image: Image  # (height, width, 3) RGB
    camera: Camera  # the pose as the drone knows it
    footprint: Box = EVERYWHERE  # detections outside it are dropped
    number: int | None = None  # of the image in its footage, from 1
