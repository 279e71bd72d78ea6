"""`detector=boxes`: the boxes of the user's own detector, in the MOT Challenge format."""

from __future__ import annotations

import logging
from pathlib import Path

import numpy as np

from perception.boxes import boxes_on_ground
from perception.camera import Frame
from perception.detector import Detections
from perception.ranges import require_between, require_positive
from sim.errors import InputError
from sim.tables import Column, read_table

log = logging.getLogger(__name__)

_COLUMNS = (
    Column("frame", ("frame", "frame id", "frame number")),
    Column("left", ("bb left", "left", "x")),
    Column("top", ("bb top", "top", "y")),
    Column("width", ("bb width", "width", "w")),
    Column("height", ("bb height", "height", "h")),
    Column("confidence", ("conf", "confidence", "score"), required=False),
)
_PLACES = {"frame": 0, "left": 2, "top": 3, "width": 4, "height": 5}
_HEADERLESS = {6: _PLACES, **dict.fromkeys(range(7, 11), _PLACES | {"confidence": 6})}
_MOST_OUTSIDE = 0.1  # share of the boxes; a tracker may follow a few out of the image
_UNRATED = -1  # the format's confidence where there is none


class BoxFileDetector:
    """Looks each frame's boxes up by its number. Ids in the file are not used."""

    gives_labels = False
    needs_footage = True

    def __init__(
        self,
        file: Path | None = None,
        min_confidence: float | None = 0.25,
        first_frame: int | None = None,
        height: float = 1.75,
        width: float = 0.5,
    ) -> None:
        """conf/detector/boxes.yaml explains the settings."""
        require_between(0.0, 1e3, height=height)
        require_positive(width=width)
        if file is None:
            raise InputError("file is missing: give python -m sim.track your detector's boxes.")
        self.target_size = width, height  # [m]
        table = read_table(file.expanduser(), _COLUMNS, headerless=_HEADERLESS)
        frames = table.numbers("frame", 0, 1e9)
        for row in np.flatnonzero(frames % 1)[:1].tolist():
            raise table.error(row, "frame", f"{frames[row]:g} is not a whole frame number")
        corners = np.column_stack([table.numbers(name, -1e6, 1e6) for name in ("left", "top")])
        sizes = np.column_stack([table.numbers(name, 0, 1e6) for name in ("width", "height")])
        if sizes.max() <= 1:
            raise InputError(f"file={file} has no box over 1 wide: give pixels, not shares.")
        keep = np.ones(len(frames), dtype=bool)
        if min_confidence is not None and "confidence" in table:
            confidences = table.numbers("confidence")
            keep = (confidences >= min_confidence) | (confidences == _UNRATED).all()
            if not keep.any():
                raise InputError(f"min_confidence={min_confidence} leaves no box: lower it.")
        if len(frames) >= 20 and (sizes > corners).all() and np.ptp(corners, axis=0).max() > 20:
            log.warning(
                "Warning: every box in %s is larger than its distance from the image's corner. If "
                "it gives right and bottom, give width and height instead.",
                file,
            )
        self._file = file
        first = min(frames.min(), 1) if first_frame is None else first_frame
        order = np.argsort(frames[keep], kind="stable")
        self._numbers = frames[keep][order] - first + 1
        self._boxes = np.hstack([corners, corners + sizes])[keep][order]

    def require_fit(self, width: int, height: int, frames: float) -> None:
        """Refuse boxes that were not found in footage of this size [px] and about this length."""
        if self._numbers[0] > frames + 1:
            raise InputError(
                f"{self._file} starts after the footage's {frames:.0f} frames: say which number "
                "the first has with detector.first_frame."
            )
        if (outside := (self._boxes[:, :2] >= (width, height)).any(axis=1).mean()) > _MOST_OUTSIDE:
            raise InputError(
                f"{self._file} has {outside:.0%} of its boxes outside the {width}x{height} image: "
                "give them in this footage's pixels."
            )

    def detect(self, frame: Frame) -> Detections:
        if frame.number is None:
            raise InputError("detector=boxes needs numbered frames: use python -m sim.track.")
        first, last = np.searchsorted(self._numbers, [frame.number, frame.number + 1])
        width, height = self.target_size
        return boxes_on_ground(frame, self._boxes[first:last], height, width)
