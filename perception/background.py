"""Learns what a still camera usually sees, and marks what differs from it."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from perception.arrays import Image

_USUAL_SHARE = 0.7  # of the time: the commonest colours that fill it are a pixel's background
_LEAST_NOISE = 4.0  # taken for a pixel, however quiet a codec makes it look [grey levels]
_DARKEST_SHADOW = 0.65  # share of the light that a shadow leaves


class Background:
    """Zivkovic's mixture of Gaussians for each pixel (OpenCV's MOG2), at constant exposure."""

    def __init__(self, memory: float, threshold: float) -> None:
        """`memory` [s] is how far back it looks; `threshold` is in standard deviations."""
        self._memory = memory
        self._model = cv2.createBackgroundSubtractorMOG2(varThreshold=threshold**2)
        self._model.setBackgroundRatio(_USUAL_SHARE)
        self._model.setVarMin(_LEAST_NOISE**2)
        self._model.setShadowThreshold(_DARKEST_SHADOW)
        self._model.setNMixtures(3)
        self._time: float | None = None  # of the last image [s]
        self._span = 0.0  # of the images learned from [s]
        self._reference: NDArray[np.float32] | None = (
            None  # a coarse image, to compare the exposure with
        )

    def foreground(self, time: float, image: Image) -> Image:
        """Learn from the image, and return 1 where it is unusual and no shadow, else 0."""
        first = self._time is None
        dt = 0.0 if self._time is None else max(time - self._time, 0.0)
        self._time, self._span = time, self._span + dt
        # At first every image counts the same, so the background soon outweighs the first one.
        rate = min(dt / min(self._span + dt + 1e-9, self._memory), 0.5)
        coarse = image[::8, ::8, 1].astype(np.float32) + 1
        if self._reference is None:
            self._reference = coarse
        gain = float(np.median(self._reference / coarse))
        self._reference += rate * (gain * coarse - self._reference)
        marks = self._model.apply(cv2.convertScaleAbs(image, alpha=gain), learningRate=rate)
        return np.asarray((marks == 255) & (not first), dtype=np.uint8)
