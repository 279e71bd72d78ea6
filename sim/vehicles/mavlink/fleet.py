"""`vehicle=mavlink`. The ground station has its own process, which no planner can hold up."""

from __future__ import annotations

import pickle
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, cast

from perception.arrays import FloatArray
from sim.errors import RunError
from sim.typed import Between, construct
from sim.vehicles.airframes import AIRFRAMES
from sim.vehicles.fleet import FleetSetup, FlightState
from sim.vehicles.legs import Legs
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.extra import require_hil
from sim.vehicles.mavlink.processes import spawn
from sim.vehicles.mavlink.settings import LinkSettings, Origins, StationSettings

_Seconds = Annotated[float, Between(0.1, 3600)]
_STOPPED = "The MAVLink ground station's process has stopped."


class MavlinkFleet:
    def __init__(
        self,
        channel: Mapping[str, object],
        team_size: int,
        endpoints: tuple[str, ...] | None,
        allow_hardware: bool,
        system_ids: tuple[Annotated[int, Between(1, 254)], ...] | None,
        origins: Origins | None,
        rate: Annotated[float, Between(4, 50)],
        connect_timeout: _Seconds,
        takeoff_timeout: _Seconds,
        silence_timeout: _Seconds,
        lost_timeout: _Seconds,
        hang_timeout: _Seconds,
        battery_reserve: Annotated[float, Between(0, 0.5)] = 0.2,
        airframe: Literal["crazyflie", "x500"] = "crazyflie",
    ) -> None:
        require_hil()
        link = construct(LinkSettings, channel, "link")
        link.key()  # a bad key is refused before any setting is saved
        if not 2 / rate <= silence_timeout <= lost_timeout:
            raise ValueError(
                f"silence_timeout={silence_timeout:g} must be from two periods of vehicle.rate to "
                f"vehicle.lost_timeout: choose {2 / rate:g} to {lost_timeout:g}."
            )
        self.settings = StationSettings(
            link,
            None if endpoints is None else _checked(endpoints, allow_hardware),
            system_ids,
            origins,
            rate,
            connect_timeout,
            takeoff_timeout,
            silence_timeout,
            lost_timeout,
            hang_timeout,
            battery_reserve,
            allow_hardware,
        )
        self.airframe = AIRFRAMES[airframe]  # of the simulated vehicles
        self.settings.check_team(team_size)
        self._worker: subprocess.Popen[bytes] | None = None

    def start(self, setup: FleetSetup) -> FlightState:
        self.close()
        self._worker = spawn("sim.vehicles.mavlink.worker")
        self._send(self.settings)
        return cast(FlightState, self._call("start", setup))

    def stations(self) -> FloatArray:
        return cast(FloatArray, self._call("stations"))

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        return cast(Legs, self._call("follow", ends, duration))

    def advance(self, time: float) -> FlightState:
        return cast(FlightState, self._call("advance", time))

    def cut_motors(self, drone: int) -> None:
        self._call("cut_motors", drone)

    def close(self) -> None:
        """Wait for the landing. If this wait is interrupted, the landing still goes on."""
        worker, self._worker = self._worker, None
        if worker is not None:
            with suppress(OSError):
                worker.communicate(pickle.dumps(("close", ())))

    def _send(self, item: object) -> None:
        assert self._worker is not None and self._worker.stdin is not None
        try:
            self._worker.stdin.write(pickle.dumps(item))
            self._worker.stdin.flush()
        except OSError as error:
            raise RunError(_STOPPED) from error

    def _call(self, method: str, *arguments: object) -> Any:
        self._send((method, arguments))
        assert self._worker is not None and self._worker.stdout is not None
        try:
            reply = pickle.load(self._worker.stdout)
        except (EOFError, pickle.UnpicklingError) as error:
            raise RunError(_STOPPED) from error
        if isinstance(reply, Exception):
            raise reply
        return reply


def _checked(texts: tuple[str, ...], allow_hardware: bool) -> tuple[Endpoint, ...]:
    endpoints = tuple(map(Endpoint.parse, texts))
    for endpoint in endpoints:
        if not (endpoint.is_loopback or allow_hardware):
            raise ValueError(
                f"endpoints has {endpoint}, which is not loopback and may be a real vehicle: "
                "set vehicle.allow_hardware=true to open and arm it."
            )
        if endpoints.count(endpoint) > 1:
            raise ValueError(f"endpoints has {endpoint} twice: give each drone its own.")
        if endpoint.scheme == "serial":
            require_hil("serial")
    return endpoints
