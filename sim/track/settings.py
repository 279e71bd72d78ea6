"""The keys of conf/track.yaml, which explains them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, TypeVar

from perception.box import Box
from perception.camera import EVERYWHERE
from sim.errors import InputError
from sim.typed import Between

T = TypeVar("T")
_Rate = Annotated[float, Between(1e-3, 1e4)]


@dataclass(frozen=True)
class TrackVideoSettings:
    enabled: bool = True
    crf: Annotated[int, Between(0, 51)] = 23


@dataclass(frozen=True)
class TrackSettings:
    footage: Path | list[Path] | None = None
    calibration: Path | list[Path] | None = None
    poses: Path | list[Path] | None = None
    labels: Path | None = None
    time_offset: float | list[float] = 0.0
    fps: _Rate | list[_Rate | None] | None = None
    start: float | None = None
    end: float | None = None
    area: tuple[float, float, float, float] | None = None
    position_sigma: Annotated[float, Between(0, 1e3)] = 0.0
    attitude_sigma: Annotated[float, Between(0, 1)] | None = None
    bridge: Annotated[float, Between(0, 600)] = 3.0
    match_distance: Annotated[float, Between(1e-6, 1e6)] = 1.0
    seed: Annotated[int, Between(0)] = 0
    video: TrackVideoSettings = field(default_factory=TrackVideoSettings)

    def __post_init__(self) -> None:
        if missing := [
            key for key in ("footage", "calibration", "poses") if not getattr(self, key)
        ]:
            raise InputError(
                f"{missing[0]} is missing: type footage=FILE calibration=FILE poses=FILE."
            )
        if self.span[0] > self.span[1]:
            raise InputError(f"start={self.start} is after end={self.end}: swap them.")
        if not self.footprint.area > 0:
            raise InputError(f"area={self.area} is empty: give [x_min, y_min, x_max, y_max].")

    @property
    def camera_count(self) -> int:
        return len(self.footage) if isinstance(self.footage, list) else 1

    @property
    def span(self) -> tuple[float, float]:
        start = -math.inf if self.start is None else self.start
        return start, math.inf if self.end is None else self.end

    @property
    def footprint(self) -> Box:
        return EVERYWHERE if self.area is None else Box(*self.area)

    def of_camera(self, number: int, key: str, value: T | list[T]) -> T:
        """A key holds one value for all cameras, or a list with one for each."""
        if not isinstance(value, list):
            return value
        if len(value) != self.camera_count:
            raise InputError(
                f"{key} lists {len(value)} and footage {self.camera_count}: give one for each "
                "camera, or a single value for all."
            )
        return value[number]
