"""Pixels to beliefs: camera model, detectors and trackers."""

from perception.box import Box
from perception.camera import Camera, Frame
from perception.detector import Detections, Detector
from perception.lens import Lens
from perception.polygon import Polygon, Region
from perception.tracker import Estimates, Forecast, Prior, Tracker

__all__ = [
    "Box",
    "Camera",
    "Detections",
    "Detector",
    "Estimates",
    "Forecast",
    "Frame",
    "Lens",
    "Polygon",
    "Prior",
    "Region",
    "Tracker",
]
