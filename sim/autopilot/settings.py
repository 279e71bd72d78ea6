"""Checked settings of the simulated vehicles. conf/autopilot.yaml explains them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from omegaconf import DictConfig

from perception.arrays import FloatArray
from sim.autopilot.reports import SITE
from sim.config.build import build_mission, resolved
from sim.errors import InputError
from sim.settings import Wind
from sim.typed import Between, convert
from sim.vehicles.airframes import CRAZYFLIE, Airframe
from sim.vehicles.mavlink.dialect import ARDUPILOT, PX4
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint
from sim.vehicles.mavlink.fleet import MavlinkFleet
from sim.vehicles.mavlink.frames import Site
from sim.vehicles.mavlink.parameters import requirements
from sim.vehicles.mavlink.settings import LinkSettings, check_one_each, origins_of

Kind = Literal["px4", "ardupilot"]
_REACH, _CEILING = 1500.0, 6000.0  # of a simulated geofence, beyond any mission's [m]
_LAST_PORT = 2**16 - 1
_Port = Annotated[int, Between(1, _LAST_PORT)]


@dataclass(frozen=True)
class AutopilotSettings:
    kind: Kind | tuple[Kind, ...]
    timeout: Annotated[float, Between(0.1, 60)] | None
    port: _Port | tuple[_Port, ...] = 14540
    tethered: bool = False
    firmware: Path | tuple[Path, ...] | None = None
    gcs_port: _Port | None = None
    stock: bool = False
    drift: Annotated[float, Between(0, 5)] = 0.0
    start_delay: Annotated[float, Between(0, 600)] = 0.0
    clock_speed: Annotated[float, Between(0.3, 1)] = 1.0

    def __post_init__(self) -> None:
        for name in ("drift", "start_delay", "clock_speed"):
            if self.firmware is not None and getattr(self, name) != getattr(type(self), name):
                raise InputError(
                    f"autopilot.{name} is for the simulated autopilots, and real firmware has its "
                    "own: leave out this key or autopilot.firmware."
                )

    def binaries(self, size: int) -> tuple[Path, ...]:
        """Empty for the simulated autopilots."""
        if self.firmware is None:
            return ()
        given = (self.firmware,) * size if isinstance(self.firmware, Path) else self.firmware
        check_one_each("autopilot.firmware", given, size)
        return tuple(path.expanduser().absolute() for path in given)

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
    options: AutopilotSettings = AutopilotSettings("px4", None)
    site: Site = SITE
    airframe: Airframe = CRAZYFLIE

    def parameters(self, drone: int) -> dict[str, float]:
        """Those to set: what the preflight check asks for, unless the firmware is left stock."""
        firmware = PX4 if self.kinds[drone] == "px4" else ARDUPILOT
        needs = [] if self.options.stock else requirements(firmware, _REACH, _CEILING)
        values = {need.name: need.value for need in needs}
        if self.timeout is not None:
            values[firmware.setpoint_timeout] = self.timeout
        return values


def team_plan(cfg: DictConfig) -> TeamPlan:
    """The vehicles that the mission in `cfg` expects to find."""
    mission = build_mission(cfg)
    if not isinstance(mission.fleet, MavlinkFleet):
        raise InputError("vehicle must stay mavlink for this command: leave the override out.")
    own: AutopilotSettings = convert(resolved(cfg)["autopilot"], AutopilotSettings, "autopilot")
    station, size = mission.fleet.settings, mission.settings.team.size
    centre = mission.settings.arena.centre
    return TeamPlan(
        own.kinds(size),
        own.endpoints(size),
        origins_of(station.origins, mission.stations),
        own.timeout,
        station.link,
        mission.settings.wind,
        mission.settings.seed,
        own,
        SITE if centre is None else Site(*centre),
        mission.fleet.airframe,
    )
