"""The settings that belong to no Hydra group. conf/config.yaml gives their units and defaults."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from sim.errors import InputError
from sim.typed import Between

MAX_TEAM_SIZE = 256
MAX_ARENA_SIZE = 1000.0  # [m]
MAX_FRAMES_PER_ROUND = 600
MAX_NO_FLY_CORNERS = 1000
_CLEARANCE = 0.15  # between drones, in height or on the ground [m]
_Coordinate = Annotated[float, Between(-100 * MAX_ARENA_SIZE, 100 * MAX_ARENA_SIZE)]
_Latitude = Annotated[float, Between(-85, 85)]
_Longitude = Annotated[float, Between(-180, 180)]


@dataclass(frozen=True)
class TeamSettings:
    size: Annotated[int, Between(1, MAX_TEAM_SIZE)]
    altitude: Annotated[float, Between(0.5, 200)]
    altitude_step: Annotated[float, Between(0, 20)]
    separation: Annotated[float, Between(0, MAX_ARENA_SIZE)] = 0.0

    def __post_init__(self) -> None:
        if self.size > 1 and max(self.altitude_step, self.separation) < _CLEARANCE:
            raise InputError(
                f"team.altitude_step={self.altitude_step:g} lets drones collide: choose "
                f"{_CLEARANCE:g} or more, or that much team.separation."
            )


@dataclass(frozen=True)
class ArenaSettings:
    size: Annotated[float, Between(0.1, MAX_ARENA_SIZE)] | Literal["auto"]
    centre: tuple[_Latitude, _Longitude] | None = None
    no_fly: tuple[tuple[tuple[_Coordinate, _Coordinate], ...], ...] = ()
    no_fly_margin: Annotated[float, Between(0, MAX_ARENA_SIZE)] = 0.5

    def __post_init__(self) -> None:
        if (corners := sum(map(len, self.no_fly))) > MAX_NO_FLY_CORNERS:
            raise InputError(
                f"arena.no_fly has {corners} corners: the limit is {MAX_NO_FLY_CORNERS}."
            )


@dataclass(frozen=True)
class LegSettings:
    length: Annotated[float, Between(0.01, MAX_ARENA_SIZE)]
    duration: Annotated[float, Between(0.1, 600)]


@dataclass(frozen=True)
class CameraSettings:
    resolution: Annotated[int, Between(32, 2048)]
    rate: Annotated[float, Between(0.01, 60)]
    footprint: Annotated[float, Between(0.1, 200)]
    margin: Annotated[float, Between(0, 20)]
    stabilised: bool
    noise: Annotated[float, Between(0, 255)]
    render: Literal["composite", "full"]
    fixed: tuple[tuple[float, float], ...]
    calibration: Path | None = None
    exposure: Annotated[float, Between(0, 0.5)] = 0.0
    attitude_sigma: Annotated[float, Between(0, 10)] = 0.0

    @property
    def view(self) -> float:
        """Side of the ground in the image [m]."""
        return self.footprint + 2 * self.margin

    @property
    def fixed_footprints(self) -> list[Box]:
        return [Box.square(self.footprint, centre) for centre in self.fixed]


@dataclass(frozen=True)
class SceneSettings:
    look: Literal["markers", "lookalike"]
    target_radius: Annotated[float, Between(0.02, 10)]
    target_height: Annotated[float, Between(0.01, 5)]
    ground: Path | None = None
    size_spread: Annotated[float, Between(0, 0.5)] = 0.0
    colour_spread: Annotated[float, Between(0, 100)] = 0.0


@dataclass(frozen=True)
class PriorSettings:
    known: bool
    sigma: Annotated[float, Between(0, 100)]


@dataclass(frozen=True)
class Wind:
    steady: tuple[float, float] = (0.0, 0.0)  # air velocity, world x and y [m/s]
    gust: float = 0.0  # standard deviation on each horizontal axis [m/s]
    gust_time: float = 2.0  # correlation time of the gusts [s]


@dataclass(frozen=True)
class GpsSettings:
    sigma: Annotated[float, Between(0, 10)]


@dataclass(frozen=True)
class VideoSettings:
    enabled: bool
    dir: Path
    speed: Annotated[float, Between(0.1, 100)]
    crf: Annotated[int, Between(0, 51)]
    encoding: Literal["fast", "small"] = "fast"


@dataclass(frozen=True)
class RerunSettings:
    enabled: bool


@dataclass(frozen=True)
class ScoringSettings:
    held_distance: Annotated[float, Between(0.001, MAX_ARENA_SIZE)] = 0.5


@dataclass(frozen=True)
class Settings:
    seed: Annotated[int, Between(0)]
    rounds: Annotated[int, Between(1, 1_000_000)] | None
    alpha: Annotated[int, Between(0)]
    team: TeamSettings
    arena: ArenaSettings
    leg: LegSettings
    camera: CameraSettings
    scene: SceneSettings
    prior: PriorSettings
    wind: Wind
    gps: GpsSettings
    video: VideoSettings
    rerun: RerunSettings
    gui: bool
    scoring: ScoringSettings = ScoringSettings()

    def __post_init__(self) -> None:
        check_fits_team("alpha", self.alpha, self.team.size)
        if not 1 <= self._frames_per_round <= MAX_FRAMES_PER_ROUND:
            duration = self.leg.duration
            raise InputError(
                f"camera.rate={self.camera.rate:g} must give 1 to {MAX_FRAMES_PER_ROUND} images "
                f"in leg.duration={duration:g}: choose {1 / duration:.3g} to "
                f"{MAX_FRAMES_PER_ROUND / duration:.3g}."
            )
        if self.team.altitude < 2 * self.scene.target_height:
            raise InputError(
                f"team.altitude={self.team.altitude:g} is too low over scene.target_height="
                f"{self.scene.target_height:g}: choose {2 * self.scene.target_height:g} or more."
            )
        Between(0).check(self.wind.gust, "wind.gust")
        Between(0.01).check(self.wind.gust_time, "wind.gust_time")

    @property
    def _frames_per_round(self) -> int:
        return round(self.leg.duration * self.camera.rate)

    @cached_property
    def frame_times(self) -> FloatArray:
        """When images are taken, in seconds from a round's start. The last is at its end."""
        times = np.linspace(0.0, self.leg.duration, self._frames_per_round + 1)[1:]
        times.flags.writeable = False
        return times


def check_fits_team(key: str, count: int, team_size: int) -> None:
    if count > team_size:
        raise InputError(
            f"{key}={count} is more than team.size={team_size}: choose 0 to {team_size}."
        )
