"""Plays a recording in the arena."""

from __future__ import annotations

import copy
import logging
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from perception.box import Box
from sim.errors import InputError
from sim.settings import MAX_ARENA_SIZE
from sim.tables.naming import Naming
from sim.tables.text import printable
from sim.tables.times import DateOrder
from sim.world.targets.motion import TargetMotion, TargetState
from sim.world.targets.reading import Reading
from sim.world.targets.replay.fixes import Fixes, read_fixes
from sim.world.targets.replay.steps import Steps
from sim.world.targets.replay.tracks import Tracks

log = logging.getLogger(__name__)

_NAMEABLE = (
    *("t", "frame", "date", "id", "x", "y", "z", "latitude", "longitude", "vx", "vy"),
    *("nanoseconds", "year", "month", "day", "hour", "minute", "second"),
)


class Replay(TargetMotion):
    """Targets follow a file, centred on the arena. Those outside the arena do not exist.

    The file is read here, because its extent may decide the size of the arena.
    """

    def __init__(
        self,
        file: str | None,
        fps: float | None = None,
        space_scale: float = 1.0,
        time_scale: float = 1.0,
        skip: float = 0.0,
        max_gap: float | None = None,
        encoding: str | None = None,
        date_order: DateOrder | None = None,
        columns: object = None,
        sheet: str | int | None = None,
        keep_strays: bool = False,
    ) -> None:
        if not file:
            raise InputError("file=null names no recording: try targets.file=examples/tracks.csv.")
        scales = {"fps": fps, "space_scale": space_scale, "time_scale": time_scale}
        for name, value in scales.items():
            if value is not None and not 1e-9 <= value <= 1e9:
                raise InputError(f"{name}={value} must be above 0: choose 1e-9 to 1e9.")
        if max_gap is not None and max_gap <= 0:
            raise InputError(f"max_gap={max_gap} must be above 0, or null.")

        self._file, self._space_scale = file, space_scale
        naming = Naming.parse(columns, "targets.columns", _NAMEABLE)
        path, sheet = Path(file).expanduser(), None if sheet is None else str(sheet)
        fixes = read_fixes(path, fps, encoding, date_order, naming, sheet, keep_strays)
        length = float(fixes.times.max())
        if length == 0:
            raise InputError(
                f"file={file} has all its fixes at one instant: nothing to replay. It was read as "
                f"{fixes.understood}; targets.columns can name other columns."
            )
        if not 0 <= skip < length:
            raise InputError(f"skip={skip} must be from 0 to below the file's {length:g} s.")
        low, high = fixes.positions.min(axis=0), fixes.positions.max(axis=0)
        centre = np.zeros(2) if fixes.origin else (low + high) / 2
        times = (fixes.times - skip) * time_scale
        self._tracks = Tracks(
            Fixes(times, fixes.names, (fixes.positions - centre) * space_scale),
            None if max_gap is None else max_gap * time_scale,
        )
        self.reading = Reading(
            file=printable(str(file)),
            understood=fixes.understood,
            targets=len(set(fixes.names)),
            fixes=len(fixes.names),
            seconds=length,
            ground=(float(high[0] - low[0]), float(high[1] - low[1])),
            speed=Steps.of(fixes.times, fixes.names, fixes.positions).typical_speed,
            space_scale=space_scale,
            time_scale=time_scale,
            origin=fixes.origin,
            centre=(float(centre[0]), float(centre[1])),
            warnings=[printable(warning) for warning in fixes.warnings + self._tracks.warnings],
        )
        for warning in self.reading.warnings:
            log.warning("Warning: %s", warning)
        log.info("%s", self.reading.line)
        self.duration = self._tracks.end
        self.closed = self._tracks.unbroken
        self.extent = math.floor(2 * np.abs(self._tracks.positions).max()) + 1.0
        self._arena = Box.square(self.extent)

    def __deepcopy__(self, memo: object) -> Replay:
        """Copies share the recording, which never changes."""
        return copy.copy(self)

    def start(self, arena: Box, radius: float, rng: np.random.Generator) -> TargetState:
        inside = arena.contains(self._tracks.positions)
        if not inside.all():
            way_out = "set arena.size=auto, or lower targets.space_scale"
            if self.extent and self.extent > MAX_ARENA_SIZE:
                scale = 0.9 * MAX_ARENA_SIZE / self.extent * self._space_scale
                way_out = f"set arena.size=auto and targets.space_scale={scale:.2g} or lower"
            problem = (
                f"{1 - inside.mean():.0%} of the fixes in {self._file} lie outside the arena; they "
                f"need {self.extent:g} m: {way_out}."
            )
            if not inside.any():
                raise InputError(problem)
            log.warning("%s", problem)
        self._arena = arena
        self.closed = self._tracks.unbroken and bool(inside.all())
        return self.advance(0.0, ())

    def advance(self, time: float, footprints: Sequence[Box]) -> TargetState:
        state = self._tracks.at(time)
        inside = self._arena.contains(state.positions)
        return TargetState(time, state.ids[inside], state.positions[inside], state.headings[inside])

    def distance_from(self, places: Sequence[Sequence[float]]) -> float:
        """A floor on how near any target comes to any of `places`, along either axis [m]."""
        low, high = self._tracks.stretches
        gaps = (
            np.maximum(low - place, place - high).max(axis=1).min() for place in np.array(places)
        )
        return float(max(min(gaps), 0.0))

    def id_count(self, duration: float) -> int:
        return int(np.count_nonzero(self._tracks.arrivals <= duration + 1e-6))

    def name(self, target: int) -> str:
        """A detector can misread a marker as an id that the file lacks."""
        names = self._tracks.names
        return names[target] if 0 <= target < len(names) else f"unknown {target}"
