"""Each camera's footage, lens, poses and detector, joined into one stream of looks."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from perception import Box, Camera, Detections, Detector, Frame, Lens
from perception.polygon import Region
from sim.errors import InputError
from sim.track.boxes import BoxFileDetector
from sim.track.clock import Clock
from sim.track.footage import FootageImage, open_footage
from sim.track.poses import Poses
from sim.track.settings import TrackSettings
from sim.typed import instantiate

_PREVIEWS = 60  # images from which a detector learns the background beforehand
_SAME_TIME = 1e-3  # [s]


@dataclass(frozen=True)
class Look:
    camera: int
    frame: Frame
    detections: Detections


class Source:
    """One camera. Its times are on the poses' clock."""

    def __init__(
        self, settings: TrackSettings, number: int, detector: Mapping[str, Any], clock: Clock
    ) -> None:
        def path(key: str) -> Path:
            return Path(settings.of_camera(number, key, getattr(settings, key))).expanduser()

        self._settings, self._number = settings, number
        self._offset = settings.of_camera(number, "time_offset", settings.time_offset)
        self._poses = Poses(path("poses"), clock)
        fps = settings.of_camera(number, "fps", settings.fps)
        self.footage = open_footage(path("footage"), fps, self._poses.times, clock)
        with closing(self.footage.pictures()) as pictures:
            height, width = next(pictures).load().shape[:2]
        try:
            self.lens = Lens.load(path("calibration")).resized(width, height)
        except ValueError as error:
            raise InputError(str(error)) from error
        start, end = settings.span
        self.first = max(self.footage.first + self._offset, start)
        self.last = (
            None if self.footage.last is None else min(self.footage.last + self._offset, end)
        )
        if self.first > (end if self.last is None else self.last) + _SAME_TIME:
            raise InputError(f"{self.footage.path} has no frame from start to end: widen them.")
        self._require_poses(max(self.first, self.last or self.first), self.footage.end_doubt)
        if not any(view.area > 0 for view in self.views(settings.footprint)):
            ground = "nothing of area" if settings.area else "no ground"
            raise InputError(
                f"{self._poses.path} lets the camera see {ground}: z must be its height, and the "
                "quaternion turn OpenCV's axes (x right, y down, z ahead) into the world's."
            )
        self.detector = self._build_detector(dict(detector))

    def camera(self, time: float) -> Camera:
        sigma = self._settings.attitude_sigma
        sigma = (0.001 if self._poses.still else 0.01) if sigma is None else sigma
        pose = self._poses.at(time)
        return Camera.with_lens(self.lens, *pose, self._settings.position_sigma, sigma)

    def views(self, within: Box, reach: float = np.inf) -> list[Region]:
        """The ground in view at times all along the footage, to `reach` camera heights away."""
        last = self._poses.times[-1] if self.last is None else self.last
        views = []
        for time in np.linspace(self.first, last, 1 if self._poses.still else 100).tolist():
            camera = self.camera(time)
            near = Box.square(2 * reach * max(camera.position[2], 1e-3), camera.position)
            views.append(camera.visible_ground(within.intersection(near)))
        return views

    def preview(self) -> None:
        """Show a detector that learns a background some of the images to come."""
        if not hasattr(self.detector, "preview"):
            return
        span = getattr(self.detector, "memory", 60.0)
        step = (span if self.last is None else min(span, self.last - self.first)) / _PREVIEWS
        due = self.first
        # A fault in the footage is reported when the tracks have got that far.
        with suppress(InputError), closing(self._pictures()) as pictures:
            for time, picture in pictures:
                if time > self.first + span:
                    break
                if time >= due - _SAME_TIME:
                    self.detector.preview(time, self._frame(time, picture).image)
                    due = time + step

    def looks(self) -> Generator[Look]:
        with closing(self._pictures()) as pictures:
            for time, picture in pictures:
                self._require_poses(time)
                frame = self._frame(time, picture)
                yield Look(self._number, frame, self.detector.detect(frame))

    def _pictures(self) -> Generator[tuple[float, FootageImage]]:
        start, end = self._settings.span
        with closing(self.footage.pictures()) as pictures:
            for picture in pictures:
                time = picture.time + self._offset
                if start - _SAME_TIME <= time <= end + _SAME_TIME:
                    yield time, picture
                if time >= end - _SAME_TIME:
                    break

    def _frame(self, time: float, picture: FootageImage) -> Frame:
        image = picture.load()
        if image.shape[:2] != (self.lens.height, self.lens.width):
            raise InputError(
                f"{self.footage.path}: image {picture.number} is {image.shape[1]}x{image.shape[0]}"
                f", and the first {self.lens.width}x{self.lens.height}: give images of one size."
            )
        return Frame(time, image, self.camera(time), self._settings.footprint, picture.number)

    def _require_poses(self, until: float, doubt: float = 0.0) -> None:
        self._poses.require_cover(
            self.footage.path, self.first, until, self.footage.interval, doubt
        )

    def _build_detector(self, options: dict[str, Any]) -> Detector:
        if "file" in options:
            if self._settings.camera_count > 1 and isinstance(options["file"], str):
                raise InputError("detector.file names one file: give a list, one for each camera.")
            options["file"] = self._settings.of_camera(
                self._number, "detector.file", options["file"]
            )
        detector: Detector = instantiate(options, "detector")
        if getattr(detector, "needs_still_camera", False) and not self._poses.still:
            raise InputError(
                f"detector=motion needs a still camera, but it moves in {self._poses.path}: "
                "choose detector=markers, blobs or boxes."
            )
        if isinstance(detector, BoxFileDetector):
            footage = self.footage
            seconds = math.inf if footage.last is None else footage.last - footage.first
            detector.require_fit(self.lens.width, self.lens.height, seconds / footage.interval + 1)
        return detector


def instants(sources: Sequence[Source]) -> Generator[list[Look]]:
    """All cameras' looks in order of time, those of one instant together."""
    if len(sources) == 1:  # looking ahead would lose the last frame before a fault
        yield from ([look] for look in sources[0].looks())
        return
    merged = heapq.merge(*(each.looks() for each in sources), key=lambda look: look.frame.time)
    for _, looks in itertools.groupby(merged, lambda look: round(look.frame.time / _SAME_TIME)):
        yield list(looks)
