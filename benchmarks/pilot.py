"""A pilot's own ground station, in raw numbers that owe nothing to the product's names."""

from __future__ import annotations

import math
import socket
from contextlib import suppress
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

ORDERS = (176, 400, 22, 21, 20)  # the commands for mode, arming, take-off, landing and return
ACTIONS = {
    "disarm": {"px4": (400, 0, 21196), "ardupilot": (400, 0, 21196)},
    "hold": {"px4": (176, 1, 4, 3), "ardupilot": (176, 1, 5)},
    "land": {"px4": (176, 1, 4, 6), "ardupilot": (176, 1, 9)},
    "return": {"px4": (176, 1, 4, 5), "ardupilot": (176, 1, 6)},
    "hand back": {"px4": (176, 1, 6), "ardupilot": (176, 1, 4)},
}
_FOLLOWING = {"px4": 0x60000, "ardupilot": 4}
_POLL_PERIOD = 0.2  # [s]


def pilot_command(kind: str, action: str, system: int) -> Any:
    return _command(system, *ACTIONS[action][kind])


def _command(system: int, command: int, *parameters: float) -> Any:
    padded = [*parameters, *[0] * (7 - len(parameters))]
    return mav.MAVLink_command_long_message(system, 1, command, 0, *padded)


class Pilot:
    """Listens at `port` on loopback, for `autopilot.gcs_port`."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.port: int = self._socket.getsockname()[1]
        self._codec = mav.MAVLink(None, 255, 191)
        self._parsers: dict[object, Any] = {}
        self._addresses: dict[int, Any] = {}
        self._latest: dict[tuple[int, str], Any] = {}
        self._throttles: set[int] = set()
        self._next_poll = 0.0

    def tick(self, now: float) -> None:
        with suppress(BlockingIOError):
            while True:
                data, address = self._socket.recvfrom(65535)
                if address not in self._parsers:
                    self._parsers[address] = mav.MAVLink(None)
                    self._parsers[address].robust_parsing = True
                for m in self._parsers[address].parse_buffer(data) or []:
                    if m.get_type() in ("HEARTBEAT", "LOCAL_POSITION_NED"):
                        self._addresses[m.get_srcSystem() - 1] = address
                        self._latest[m.get_srcSystem() - 1, m.get_type()] = m
        if now >= self._next_poll:
            self._next_poll = now + _POLL_PERIOD
            for drone in self._addresses:
                for report in (0, 32):
                    self._send(drone, _command(drone + 1, 512, report))
            for drone in self._throttles:  # in Loiter, a throttle left at the bottom descends
                sticks = mav.MAVLink_rc_channels_override_message(
                    drone + 1, 1, 0, 0, 1500, *[0] * 5
                )
                self._send(drone, sticks)

    def act(self, drone: int, action: str) -> None:
        if (self._kind, action) == ("ardupilot", "hold"):
            self._throttles.add(drone)
        self._send(drone, pilot_command(self._kind, action, drone + 1))

    def armed(self, drone: int) -> bool:
        beat = self._latest.get((drone, "HEARTBEAT"))
        return beat is not None and bool(beat.base_mode & 128)

    def mode(self, drone: int) -> int:
        return int(self._latest[drone, "HEARTBEAT"].custom_mode)

    def following(self, drone: int) -> bool:
        return self.armed(drone) and self.mode(drone) == _FOLLOWING[self._kind]

    def place(self, drone: int) -> tuple[float, float, float]:
        """North, east and up of its origin [m]."""
        pose = self._latest.get((drone, "LOCAL_POSITION_NED"))
        return (pose.x, pose.y, -pose.z) if pose else (math.nan,) * 3

    def close(self) -> None:
        self._socket.close()

    def _send(self, drone: int, message: Any) -> None:
        self._socket.sendto(message.pack(self._codec), self._addresses[drone])
