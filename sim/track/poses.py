"""A camera's place and rotation over time, from a pose file."""

from __future__ import annotations

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Column, headings, read_table
from sim.tables.table import MAX_METRES
from sim.track.clock import TIME, Clock, usual_interval

log = logging.getLogger(__name__)

_QUATERNION = ("qx", "qy", "qz", "qw")
_COLUMNS = (
    TIME,
    *(replace(axis, required=True) for axis in (headings.X, headings.Y, headings.Z)),
    *(
        Column(
            f"q{part}", (f"q{part}", f"q RS {part}", f"* orientation {part}", f"* rotation {part}")
        )
        for part in "xyzw"
    ),
)
_TUM = {8: {column.name: place for place, column in enumerate(_COLUMNS)}}
_NORM_TOLERANCE = 0.02  # lets a quaternion be rounded to two decimals
_STILL = 0.05, 0.005  # jitter in the poses of a camera that stands still [m], [rad]


class Poses:
    def __init__(self, path: Path, clock: Clock | None = None) -> None:
        self.path = path
        table = read_table(path, _COLUMNS, headerless=_TUM)
        positions = np.column_stack([table.numbers(a, -MAX_METRES, MAX_METRES) for a in "xyz"])
        quaternions = np.column_stack([table.numbers(name, -1e9, 1e9) for name in _QUATERNION])
        lengths = np.linalg.norm(quaternions, axis=1)
        for row in np.flatnonzero(abs(lengths - 1) > _NORM_TOLERANCE)[:1].tolist():
            raise InputError(
                f"{path}, line {table.lines[row]}: the quaternion qx,qy,qz,qw has length "
                f"{lengths[row]:.3g}, so it is not a rotation: give one of length 1."
            )
        self.times, rows = np.unique((clock or Clock()).read(table), return_index=True)
        self._positions, self._rotations = positions[rows], Rotation.from_quat(quaternions[rows])
        if len(rows) == 1 and np.ptp(np.hstack([positions, quaternions]), axis=0).any():
            raise InputError(f"{path} gives different poses for one time: give each its own t.")
        self._turning = Slerp(self.times, self._rotations) if len(rows) > 1 else None
        moved = np.ptp(self._positions, axis=0).max()
        turned = np.max((self._rotations * self._rotations[0].inv()).magnitude())
        self.still = bool(moved <= _STILL[0] and turned <= _STILL[1])
        self._interval = usual_interval(self.times)
        self._warn_of_gap()

    def at(self, time: float) -> tuple[FloatArray, FloatArray]:
        """The position, (3,), and the rotation from the camera's axes to the world's, (3, 3)."""
        if self._turning is None:
            return self._positions[0], self._rotations[0].as_matrix()
        time = min(max(time, self.times[0]), self.times[-1])
        before = min(int(np.searchsorted(self.times, time, "right")), len(self.times) - 1) - 1
        (early, late), (start, end) = self.times[before:][:2], self._positions[before:][:2]
        position = start + (time - early) / (late - early) * (end - start)
        return position, self._turning(time).as_matrix()

    def require_cover(
        self, footage: Path, first: float, last: float, interval: float, doubt: float
    ) -> None:
        """The end poses are held for one frame's `interval`, or one of their own if shorter.

        The footage may end up to `doubt` [s] before `last`.
        """
        slack = min(interval, self._interval) + 1e-3
        early, late = self.times[0], self.times[-1]
        if len(self.times) > 1 and not (
            early - slack <= first and max(first, last - doubt) <= late + slack
        ):
            raise InputError(
                f"{self.path} covers {early:.2f} to {late:.2f} s, but {footage} runs from "
                f"{first:.2f} to {last:.2f} s: align the clocks with time_offset, or choose a "
                "stretch with start and end."
            )

    def _warn_of_gap(self) -> None:
        gaps = np.diff(self.times)
        if not self.still and gaps.max() > max(10 * self._interval, 1.0):
            log.warning(
                "Warning: %s has no pose for %.1f s after t=%.2f: positions there are guesses.",
                *(self.path, gaps.max(), self.times[gaps.argmax()]),
            )
