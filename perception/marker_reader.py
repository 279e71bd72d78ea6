"""Reads ArUco and AprilTag markers in an image, with OpenCV."""

from __future__ import annotations

from functools import cache, lru_cache

import cv2
import numpy as np

from perception.arrays import FloatArray, Image, IntArray

Readings = tuple[IntArray, FloatArray]  # labels, (n,), and their corners, (n, 4, 2) [px]


@cache
def dictionary_named(name: str) -> cv2.aruco.Dictionary:
    """OpenCV's dictionary of that name, in any case, with or without its `DICT_`."""
    known = {key.upper(): key for key in dir(cv2.aruco) if key.startswith("DICT_")}
    key = known.get("DICT_" + name.upper().removeprefix("DICT_"))
    if key is None:
        raise ValueError(f"dictionary={name} is unknown: choose from {', '.join(known)}.")
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, key))


def read_any_size(grey: Image, dictionary: str) -> Readings:
    """All that OpenCV's defaults find, and what they miss in dim light or on a narrow border."""
    stock, careful = _detectors_for_any_size(dictionary)
    labels, corners = _read(stock, grey)
    gain = 255 / max(float(np.percentile(grey[::4, ::4], 99.5)), 16.0)
    more_labels, more = _read(careful, np.asarray(cv2.convertScaleAbs(grey, alpha=gain)))
    outlines = corners.astype(np.float32)
    new = [
        all(cv2.pointPolygonTest(outline, centre, False) < 0 for outline in outlines)
        for centre in more.mean(axis=1).tolist()
    ]
    return np.concatenate([labels, more_labels[new]]), np.concatenate([corners, more[new]])


def read_one_size(grey: Image, dictionary: str, side: float) -> Readings:
    """Knowing a marker's `side` [px] saves most of OpenCV's time: one threshold, few outlines."""
    contrast = min(int(cv2.minMaxLoc(grey[::2])[1]) // 7 + 1, 25)  # [grey levels]
    return _read(_detector_for_one_size(dictionary, round(side), max(grey.shape), contrast), grey)


def _read(detector: cv2.aruco.ArucoDetector, grey: Image) -> Readings:
    corners, labels, _ = detector.detectMarkers(grey)
    return (
        np.array([] if labels is None else labels, dtype=np.int64).reshape(-1),
        np.array(corners, dtype=np.float64).reshape(-1, 4, 2),
    )


@cache
def _detectors_for_any_size(dictionary: str) -> list[cv2.aruco.ArucoDetector]:
    careful = _careful_parameters()
    careful.adaptiveThreshConstant = 12
    careful.adaptiveThreshWinSizeMin, careful.adaptiveThreshWinSizeMax = 13, 43
    careful.adaptiveThreshWinSizeStep = 30
    every = cv2.aruco.DetectorParameters(), careful
    return [cv2.aruco.ArucoDetector(dictionary_named(dictionary), each) for each in every]


@lru_cache(maxsize=128)
def _detector_for_one_size(
    dictionary: str, side: int, image_size: int, contrast: int
) -> cv2.aruco.ArucoDetector:
    parameters = _careful_parameters()
    window = min(max(side // 4, 1), image_size) * 2 + 1
    parameters.adaptiveThreshWinSizeMin = parameters.adaptiveThreshWinSizeMax = window
    parameters.adaptiveThreshConstant = contrast
    parameters.minMarkerPerimeterRate = min(2.2 * max(side, 1) / image_size, 3.0)
    return cv2.aruco.ArucoDetector(dictionary_named(dictionary), parameters)


def _careful_parameters() -> cv2.aruco.DetectorParameters:
    parameters = cv2.aruco.DetectorParameters()
    # The default merges a marker's outline with that of its white plate, and loses both.
    parameters.minMarkerDistanceRate = 0.03
    parameters.minDistanceToBorder = 1
    parameters.polygonalApproxAccuracyRate = 0.05
    parameters.perspectiveRemovePixelPerCell = 4
    parameters.perspectiveRemoveIgnoredMarginPerCell = 0.25
    parameters.errorCorrectionRate = 0.0  # a miss costs one frame; a wrong label ruins a track
    return parameters
