"""Checked settings of the link and the ground station. conf/vehicle/mavlink.yaml explains them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.typed import Between
from sim.vehicles.mavlink.endpoints import FIRST_PORT, LOOPBACK, Endpoint
from sim.vehicles.mavlink.keys import load_key

MAX_VEHICLES = 250  # system numbers are one byte, and ground stations use the last few
Origins = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Blackout:
    drone: Annotated[int, Between(0)]
    start: Annotated[float, Between(0)]  # [s]
    duration: Annotated[float, Between(0)]  # [s]


@dataclass(frozen=True)
class LinkSettings:
    latency: Annotated[float, Between(0, 10)] = 0.0
    jitter: Annotated[float, Between(0, 10)] = 0.0
    loss: Annotated[float, Between(0, 1)] = 0.0
    reorder: Annotated[float, Between(0, 1)] = 0.0
    blackouts: tuple[Blackout, ...] = ()
    key_file: Path | None = None
    key_env: str | None = None

    def key(self) -> bytes | None:
        return load_key(self.key_file, self.key_env)

    def without_faults(self) -> LinkSettings:
        return LinkSettings(key_file=self.key_file, key_env=self.key_env)

    def check_team(self, size: int) -> None:
        if size > MAX_VEHICLES:
            raise InputError(
                f"team.size={size} is too many for MAVLink: choose {MAX_VEHICLES} or fewer."
            )
        for blackout in self.blackouts:
            if blackout.drone >= size:
                raise InputError(
                    f"link.blackouts names drone {blackout.drone}, but team.size={size}: "
                    f"choose 0 to {size - 1}."
                )


@dataclass(frozen=True)
class StationSettings:
    link: LinkSettings
    endpoints: tuple[Endpoint, ...] | None = None
    system_ids: tuple[int, ...] | None = None
    origins: Origins | None = None
    rate: float = 20.0
    connect_timeout: float = 15.0
    takeoff_timeout: float = 90.0
    silence_timeout: float = 1.0
    lost_timeout: float = 8.0
    hang_timeout: float = 10.0
    battery_reserve: float = 0.2
    allow_hardware: bool = False

    def check_team(self, size: int) -> None:
        self.link.check_team(size)
        for name in ("endpoints", "system_ids", "origins"):
            check_one_each(f"vehicle.{name}", getattr(self, name), size)

    def endpoint(self, drone: int) -> Endpoint:
        if self.endpoints is None:
            return Endpoint("udpin", LOOPBACK, FIRST_PORT + drone)
        return self.endpoints[drone]

    def may_be_real(self, drone: int) -> bool:
        """A router can bring a real vehicle to loopback, which `allow_hardware` then tells us."""
        return self.allow_hardware or not self.endpoint(drone).is_loopback


def check_one_each(key: str, values: tuple[object, ...] | None, team_size: int) -> None:
    if values is not None and len(values) != team_size:
        raise InputError(
            f"{key} lists {len(values)}, but team.size={team_size}: give one for each drone."
        )


def origins_of(origins: Origins | None, stations: FloatArray) -> FloatArray:
    """Each vehicle's local origin in the world, (n, 3): by default, the ground below it [m]."""
    return stations * (1.0, 1.0, 0.0) if origins is None else np.array(origins, dtype=float)
