"""Checked settings of the simulated vehicles. conf/autopilot.yaml explains them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Literal

from omegaconf import DictConfig

from perception.arrays import FloatArray
from sim.config.build import build_mission, resolved
from sim.errors import InputError
from sim.settings import Wind
from sim.typed import Between, convert
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint
from sim.vehicles.mavlink.fleet import MavlinkFleet
from sim.vehicles.mavlink.settings import LinkSettings, check_one_each, origins_of

Kind = Literal["px4", "ardupilot"]
_LAST_PORT = 2**16 - 1
_Port = Annotated[int, Between(1, _LAST_PORT)]


@dataclass(frozen=True)
class AutopilotSettings:
    kind: Kind | tuple[Kind, ...]
    timeout: Annotated[float, Between(0.1, 60)] | None
    port: _Port | tuple[_Port, ...] = 14540
    tethered: bool = False

    def kinds(self, size: int) -> tuple[Kind, ...]:
        kinds = (self.kind,) * size if isinstance(self.kind, str) else self.kind
        check_one_each("autopilot.kind", kinds, size)
        return kinds

    def endpoints(self, size: int) -> tuple[Endpoint, ...]:
        ports = self.port
        if isinstance(ports, int):
            Between(1, _LAST_PORT - size + 1).check(ports, "autopilot.port")
            ports = tuple(range(ports, ports + size))
        check_one_each("autopilot.port", ports, size)
        return tuple(Endpoint("udpout", LOOPBACK, port) for port in ports)


@dataclass(frozen=True)
class TeamPlan:
    """Everything that the simulated team is made from."""

    kinds: tuple[Kind, ...]
    endpoints: tuple[Endpoint, ...]
    origins: FloatArray  # (n, 3) each drone starts on the ground at its origin's x and y [m]
    timeout: float | None  # [s]
    link: LinkSettings
    wind: Wind
    seed: int


def team_plan(cfg: DictConfig) -> TeamPlan:
    """The vehicles that the mission in `cfg` expects to find."""
    mission = build_mission(cfg)
    if not isinstance(mission.fleet, MavlinkFleet):
        raise InputError("vehicle must stay mavlink for this command: leave the override out.")
    own: AutopilotSettings = convert(resolved(cfg)["autopilot"], AutopilotSettings, "autopilot")
    station, size = mission.fleet.settings, mission.settings.team.size
    return TeamPlan(
        own.kinds(size),
        own.endpoints(size),
        origins_of(station.origins, mission.stations),
        own.timeout,
        station.link,
        mission.settings.wind,
        mission.settings.seed,
    )
