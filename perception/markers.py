"""Finds targets that carry ArUco or AprilTag markers."""

from __future__ import annotations

import logging

import cv2
import numpy as np

from perception.arrays import FloatArray, Image, IntArray
from perception.camera import Camera, Frame
from perception.detector import Detections
from perception.marker_reader import dictionary_named, read_any_size, read_one_size
from perception.ranges import require_between, require_positive

log = logging.getLogger(__name__)

DICTIONARY = "DICT_5X5_1000"
MARKER_COUNT = 1000  # in that dictionary
_LEAST_CELL = 20 / 7  # of a marker that is read reliably [px]
_SIZE_TOLERANCE = 0.25  # share by which a marker's measured side may differ from the printed one
_NEARLY_DOWN = 0.9  # cosine of the tilt up to which all markers in an image have about one size


def marker_plate(label: int, cell_pixels: int = 8, dictionary: str = DICTIONARY) -> Image:
    """A label's marker in grey levels, with a white border of half a cell."""
    codes = dictionary_named(dictionary)
    marker = cv2.aruco.generateImageMarker(codes, label, (codes.markerSize + 2) * cell_pixels)
    return np.pad(np.asarray(marker, dtype=np.uint8), cell_pixels // 2, constant_values=255)


class MarkerDetector:
    """Reads each marker's label, and puts its centre on the ground through the camera's pose."""

    gives_labels = True
    look = "markers"  # the `scene.look` that it needs

    def __init__(
        self,
        height: float | None = None,
        radius: float = 0.28,
        pixel_sigma: float = 0.35,
        dictionary: str = DICTIONARY,
        side: float | None = None,
        fast: bool | None = None,
    ) -> None:
        """conf/detector/markers.yaml explains the settings.

        A `side` describes a printed marker, which lies on the ground unless it has a `height`.
        Without one, it fills a `marker_plate` whose half diagonal is `radius`, 0.12 m up.
        """
        self._printed = side is not None
        self._cells = dictionary_named(dictionary).markerSize + 2  # across, with the black frame
        plate = (self._cells + 1) / self._cells / 2**0.5  # half its diagonal [sides]
        self._side = radius / plate if side is None else side
        self._radius = radius if side is None else side * plate
        self._height = (0.0 if self._printed else 0.12) if height is None else height
        require_positive(radius=radius, side=self._side, pixel_sigma=pixel_sigma)
        require_between(0, 100, height=self._height)
        self.dictionary = dictionary
        self.target_size = 2**0.5 * self._radius, self._height  # width and height [m]
        self._pixel_sigma = pixel_sigma
        self._fast = fast
        self._warned = False

    @property
    def least_pixels_per_metre(self) -> float:
        """In coarser images, markers are often missed."""
        return float(_LEAST_CELL * self._cells / self._side)

    def detect(self, frame: Frame) -> Detections:
        camera = frame.camera.fitted_to(frame.image)
        grey = np.asarray(cv2.cvtColor(frame.image, cv2.COLOR_RGB2GRAY), dtype=np.uint8)
        fast = self._suits_fast_path(camera) if self._fast is None else self._fast
        if fast:
            pixels_per_metre = camera.focal_length / max(camera.position[2] - self._height, 1e-3)
            labels, pixels = read_one_size(grey, self.dictionary, self._side * pixels_per_metre)
        else:
            labels, pixels = read_any_size(grey, self.dictionary)
        searched = camera.visible_ground(frame.footprint, self._height, self._radius)
        if not len(labels):
            return Detections(frame.time, np.empty((0, 2)), np.empty((0, 2, 2)), labels, searched)

        corners = camera.to_ground(pixels, self._height)
        positions = corners.sum(axis=1) / 4
        edges = corners - corners[:, [1, 2, 3, 0]]
        sides = np.hypot(edges[..., 0], edges[..., 1]).sum(axis=1) / 4
        keep = frame.footprint.contains(positions)
        misfits = keep & (abs(sides / self._side - 1) >= _SIZE_TOLERANCE)
        if fast:
            keep &= ~misfits
        elif misfits.any():
            self._warn(labels[misfits], sides[misfits])
        centres = pixels[keep].sum(axis=1) / 4
        covariances = camera.ground_covariances(centres, self._pixel_sigma, self._height)
        return Detections(frame.time, positions[keep], covariances, labels[keep], searched)

    def _suits_fast_path(self, camera: Camera) -> bool:
        ideal = camera.lens is None and not self._printed
        return ideal and bool(-camera.world_from_camera[2, 2] > _NEARLY_DOWN)

    def _warn(self, labels: IntArray, sides: FloatArray) -> None:
        """A marker of the wrong size is most often one that is put in the wrong place."""
        if not self._warned:
            self._warned = True
            log.warning(
                "Warning: marker %d measures %.3g m, not %.3g m: check detector.side, "
                "detector.height and the camera's pose.",
                *(labels[0], sides[0], self._side),
            )
