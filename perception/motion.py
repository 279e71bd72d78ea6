"""Finds whatever moves before a still camera and has about the size of a person."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import Image
from perception.background import Background
from perception.box import Box
from perception.camera import Camera, Frame
from perception.detector import Detections
from perception.ranges import require_between, require_positive
from perception.silhouettes import LEAST_WIDTH, SWAY, Silhouettes

_LARGEST_SIDE = 1024  # of the image that is worked on [px]


class MotionDetector:
    """Subtracts the background, and fits upright bodies to the rest. Use one for each camera."""

    gives_labels = False
    needs_footage = True
    needs_still_camera = True

    def __init__(
        self,
        height: float = 1.75,
        width: float = 0.5,
        memory: float = 60.0,
        threshold: float = 4.0,
        least_fill: float = 0.45,
    ) -> None:
        """conf/detector/motion.yaml explains the settings."""
        require_positive(height=height, width=width, memory=memory, threshold=threshold)
        require_between(0.42, 1.0, least_fill=least_fill)
        self.target_size = width, height  # [m]
        self.memory = memory
        self._least_fill = least_fill
        self._background = Background(memory, threshold)
        self._first: tuple[Camera, Silhouettes] | None = None

    def preview(self, time: float, image: Image) -> None:
        """Learn from an image ahead of time, so that those present at the start are found too."""
        self._background.foreground(time, _shrunk(image))

    def detect(self, frame: Frame) -> Detections:
        image, (width, height) = _shrunk(frame.image), self.target_size
        camera = frame.camera.fitted_to(image)
        if self._first is None:
            self._first = camera, Silhouettes(camera, height, width)
        first, silhouettes = self._first
        _require_still(first, camera, width)
        speckled = self._background.foreground(frame.time, image)
        mask = np.asarray(cv2.medianBlur(speckled, 3), dtype=np.uint8)
        bodies, fills = silhouettes.fit(mask, self._least_fill)

        positions = camera.to_ground(bodies.feet)
        covariances = camera.ground_covariances(bodies.feet, bodies.foot_sigmas(fills))
        covariances += (SWAY * width) ** 2 * np.eye(2)
        keep = frame.footprint.contains(positions) & np.isfinite(covariances).all(axis=(1, 2))
        in_range = Box.square(2 * camera.focal_length * width / LEAST_WIDTH, camera.position)
        searched = camera.visible_ground(frame.footprint.intersection(in_range))
        colours = bodies[keep].colours(image, mask)
        return Detections(frame.time, positions[keep], covariances[keep], None, searched, colours)


def _shrunk(image: Image) -> Image:
    factor = -(-max(image.shape) // _LARGEST_SIDE)
    if factor == 1:
        return image
    size = image.shape[1] // factor, image.shape[0] // factor
    return np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA), dtype=np.uint8)


def _require_still(first: Camera, camera: Camera, width: float) -> None:
    turn = abs(camera.world_from_camera - first.world_from_camera).max()  # about [rad]
    if turn > 0.02 or abs(camera.position - first.position).max() > width / 2:
        raise ValueError(
            "detector=motion needs a camera that stands still, and this one has moved: choose "
            "detector=markers, blobs or boxes."
        )
