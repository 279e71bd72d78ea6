"""Finds unmarked, round targets from a rough description of their colour and size."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import BoolArray, FloatArray, Image
from perception.box import Box
from perception.camera import Camera, Frame
from perception.detector import Detections
from perception.discs import edge_strength, find_discs
from perception.ranges import require_between, require_positive

_RADIUS = 14.0  # of a target in the top view [px]
_LEAST_RADIUS = 7.0  # of a target that is found reliably, in the camera's image [px]
_LARGEST_VIEW = 2048  # side of the top view [px]
_FARTHEST = 4.0  # ground that is searched, from beneath the camera [camera heights]
_LEAST_INSET = 0.3  # of a centre from the edge of the view, for enough outline to show [radii]
_LENS_GRID = 8  # between the points of the top view that are projected through a lens [px]
_NOISE_ALLOWANCE = 1.5  # [standard deviations]
_DARKEST = 12.0  # length of an RGB vector whose direction is mostly noise [grey levels]


class BlobDetector:
    """The colour only says where to look. A target is known by its round outline.

    conf/detector/blobs.yaml explains the settings.
    """

    gives_labels = False
    look = "lookalike"  # the scene that it can read

    def __init__(
        self,
        colour: tuple[float, float, float] = (210, 110, 45),
        radius: float = 0.3,
        height: float = 0.15,
        colour_tolerance: float = 0.15,
        min_outline: float = 0.65,
        position_sigma: float = 0.02,
        radius_tolerance: float = 0.28,
    ) -> None:
        if not (min(colour) >= 0 and 0 < max(colour) <= 255):
            raise ValueError(f"colour={list(colour)} must be RGB from 0 to 255, and not black.")
        require_positive(radius=radius, position_sigma=position_sigma)
        require_between(0.0, 1e3, height=height)
        require_between(1e-3, 1.0, colour_tolerance=colour_tolerance)
        require_between(0.0, 1.0, min_outline=min_outline)
        require_between(0.02, 0.6, radius_tolerance=radius_tolerance)
        self._direction = (np.array([colour]) / np.linalg.norm(colour)).astype(np.float32)
        self._radius, self._height = radius, height
        self._tolerance, self._radius_tolerance = float(np.tan(colour_tolerance)), radius_tolerance
        self._min_outline = min_outline
        self._sigma = position_sigma * radius  # [m]

    @property
    def least_pixels_per_metre(self) -> float:
        """In coarser images, targets are often missed."""
        return _LEAST_RADIUS / self._radius

    @property
    def radii(self) -> tuple[float, float]:
        """The least and the greatest that it looks for [m]."""
        slack = self._radius * self._radius_tolerance
        return self._radius - slack, self._radius + slack

    def detect(self, frame: Frame) -> Detections:
        camera = frame.camera.fitted_to(frame.image)
        reach = Box.square(2 * _FARTHEST * camera.position[2], camera.position)
        footprint = frame.footprint.intersection(reach)
        searched = camera.visible_ground(footprint, margin=_LEAST_INSET * self._radius)
        positions = np.empty((0, 2))
        if searched.area > 0 and camera.position[2] > self._height:
            shown = camera.visible_ground(footprint.grown(2 * self._radius))
            positions = self._find(frame.image, camera, Box(*shown.low, *shown.high))
            positions = positions[footprint.contains(positions)]
        pixels = camera.project(np.column_stack([positions, np.zeros(len(positions))]))
        # Half a pixel for the outline's position; the rest for what touches or shades the target.
        covariances = camera.ground_covariances(pixels, 0.5) + self._sigma**2 * np.eye(2)
        placed = np.isfinite(covariances).all(axis=(1, 2))  # a lens's model ends somewhere
        return Detections(frame.time, positions[placed], covariances[placed], None, searched)

    def _find(self, image: Image, camera: Camera, ground: Box) -> FloatArray:
        """Targets, (n, 2), found in a view from straight above, where all are discs."""
        sides = ground.high - ground.low
        pixel = camera.position[2] / camera.focal_length  # beneath the camera [m]
        step = max(self._radius / _RADIUS, pixel, float(sides.max()) / _LARGEST_VIEW)  # [m/px]
        grain, shrink = _noise_level(image), step / pixel
        blur = max(shrink / 2, min(grain / 6, shrink * _RADIUS / 8))  # [image px]
        smooth = np.asarray(cv2.GaussianBlur(image, (0, 0), blur), dtype=np.uint8)
        view, in_view = _from_above(smooth, camera, ground, step)
        noise = grain / (3.5 * blur)
        centres = find_discs(
            self._matching(view, noise) & in_view,
            in_view,
            self._radius / step,
            self._min_outline,
            self._radius_tolerance,
            edge_strength(view, noise),
        )
        return self._upright(ground.low + step * centres, camera)

    def _matching(self, view: Image, noise: float) -> Image:
        """1 where a pixel has about the targets' colour, give or take `noise`.

        Light changes the length of a pixel's RGB vector but not its direction, so that is matched.
        """
        pixels = view.astype(np.float32)
        along = cv2.transform(pixels, self._direction)
        off_colour = cv2.transform(pixels * pixels, np.ones((1, 3), np.float32)) - along**2
        allowed = (self._tolerance * along) ** 2 + (_NOISE_ALLOWANCE * noise) ** 2
        mask = (off_colour < allowed) & (along > _DARKEST)
        return np.asarray(cv2.medianBlur(mask.astype(np.uint8), 3))

    def _upright(self, centres: FloatArray, camera: Camera) -> FloatArray:
        """A dome seen from the side covers ground beyond its base, which shifts its outline."""
        slopes = (centres - camera.position[:2]) / camera.position[2]
        steepness = np.linalg.norm(slopes, axis=1, keepdims=True)
        overhang = np.hypot(self._radius, self._height * steepness) - self._radius
        upright: FloatArray = centres - overhang / 2 * slopes / np.maximum(steepness, 1e-9)
        return upright


def _from_above(image: Image, camera: Camera, ground: Box, step: float) -> tuple[Image, BoolArray]:
    """The ground at `step` [m/px], with x along the columns, and which of it the image shows."""
    width, height = np.ceil((ground.high - ground.low) / step).astype(int).tolist()
    grid = _LENS_GRID
    if camera.lens is None:
        ground_from_view = np.array([[step, 0, ground.x_min], [0, step, ground.y_min], [0, 0, 1]])
        homography = camera.pixel_from_ground() @ ground_from_view
        flags, edge = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE
        view = cv2.warpPerspective(image, homography, (width, height), None, flags, edge)
        seen = cv2.warpPerspective(_white(image), homography, (width, height), None, flags)
    else:
        nodes = np.mgrid[: height // grid + 3, : width // grid + 3][::-1].transpose(1, 2, 0)
        points = ground.low + step * (grid * nodes - (grid + 1) / 2)
        coarse = camera.project(np.pad(points, ((0, 0), (0, 0), (0, 1)))).astype(np.float32)
        fine = cv2.resize(coarse, None, fx=grid, fy=grid)[grid:, grid:][:height, :width]
        x, y = cv2.split(np.nan_to_num(fine, nan=-9.0))
        view = cv2.remap(image, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        seen = cv2.remap(_white(image), x, y, cv2.INTER_LINEAR)
    return np.asarray(view, dtype=np.uint8), np.asarray(seen == 255)


def _white(image: Image) -> Image:
    return np.full(image.shape[:2], 255, np.uint8)


def _noise_level(image: Image) -> float:
    """The pixel noise [grey levels], from neighbours' differences; the median ignores edges."""
    rows = image[::16].astype(np.int16)
    return float(np.median(np.abs(rows[:, 1:] - rows[:, :-1])) / 0.954)
