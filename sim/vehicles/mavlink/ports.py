"""Bytes to and from an endpoint, without blocking. A broken port is silent until it mends."""

from __future__ import annotations

import select
import socket
import struct
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol

from sim.errors import RunError
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint

REOPEN_PERIOD = 0.5  # [s]
TCP_SILENCE = 3.0  # after which a connection counts as broken; heartbeats come each second [s]
_READ_BYTES = 65535
_MAX_READS = 500  # at a time, so that a flood cannot starve the set-points
_CONNECT_TIMEOUT = 5.0  # [s]
_DISCARD_UNSENT = struct.pack("ii", 1, 0)
_CALLING_PORTS = range(20000, 32000)  # below those that the system hands out


class Port(Protocol):
    datagrams: bool  # whether each read holds whole packets

    def read(self) -> list[tuple[bytes, object]]:
        """What has arrived, each piece with its sender."""

    def answer(self, sender: object) -> None:
        """Send to this sender from now on, if the port is one that listens."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_port(endpoint: Endpoint) -> Port:
    try:
        if endpoint.scheme.startswith("udp"):
            return _Udp(endpoint)
        return _Reopening(_Serial(endpoint) if endpoint.scheme == "serial" else _Tcp(endpoint))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"{endpoint} cannot be opened: {cause}.") from error


class _Udp:
    datagrams = True

    def __init__(self, endpoint: Endpoint) -> None:
        ipv6 = ":" in endpoint.place
        self._listens = endpoint.scheme == "udpin"
        self._peer: tuple[str, int] | None = None
        self._socket = socket.socket(socket.AF_INET6 if ipv6 else socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            if self._listens:
                self._socket.bind((endpoint.place, endpoint.number))
            else:
                self._peer = (endpoint.place, endpoint.number)
                self._bind_to_call(endpoint, "::1" if ipv6 else LOOPBACK)
        except OSError:
            self._socket.close()
            raise

    def _bind_to_call(self, endpoint: Endpoint, loopback: str) -> None:
        """PX4 answers only the first port that ever called it, so each run calls from the same."""
        host = loopback if endpoint.is_loopback else ""
        usual = _CALLING_PORTS[zlib.crc32(str(endpoint).encode()) % len(_CALLING_PORTS)]
        try:
            self._socket.bind((host, usual))
        except OSError:
            self._socket.bind((host, 0))

    def read(self) -> list[tuple[bytes, object]]:
        pieces: list[tuple[bytes, object]] = []
        with suppress(OSError):
            while len(pieces) < _MAX_READS:
                pieces.append(self._socket.recvfrom(_READ_BYTES))
        return pieces

    def answer(self, sender: object) -> None:
        if self._listens and isinstance(sender, tuple):
            self._peer = sender

    def write(self, data: bytes) -> None:
        if self._peer is not None:
            with suppress(OSError):
                self._socket.sendto(data, self._peer)

    def close(self) -> None:
        self._socket.close()


class _Reopening:
    """A TCP connection or a serial port, which is opened again whenever it breaks."""

    datagrams = False

    def __init__(self, device: _Tcp | _Serial) -> None:
        self._device = device
        self._reopen_at: float | None = None

    def read(self) -> list[tuple[bytes, object]]:
        try:
            if self._reopen_at is not None:
                if time.monotonic() < self._reopen_at:
                    return []
                self._device.reopen()
                self._reopen_at = None
            data = self._device.read()
        except OSError:
            self._break()
            return []
        return [(data, None)] if data else []

    def answer(self, sender: object) -> None:
        """A stream has only one other end."""

    def write(self, data: bytes) -> None:
        """What cannot be sent now is dropped: a late command could undo a pilot's."""
        if self._reopen_at is None:
            with suppress(OSError):  # the next read finds a break
                self._device.write(data)

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()

    def _break(self) -> None:
        self.close()
        self._reopen_at = time.monotonic() + REOPEN_PERIOD


class _Tcp:
    def __init__(self, endpoint: Endpoint) -> None:
        self._adopt(socket.create_connection((endpoint.place, endpoint.number), _CONNECT_TIMEOUT))
        self._address = self._socket.getpeername()

    def reopen(self) -> None:
        self._adopt(socket.socket(self._socket.family))
        self._socket.connect_ex(self._address)  # goes on in the background

    def read(self) -> bytes:
        if select.select([self._socket], [], [], 0)[0]:
            if not (data := self._socket.recv(_READ_BYTES)):
                raise ConnectionResetError
            self._heard_at = time.monotonic()
            return data
        if time.monotonic() - self._heard_at > TCP_SILENCE:  # a cut cable sends no reset
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _DISCARD_UNSENT)
            raise TimeoutError
        return b""

    def write(self, data: bytes) -> None:
        self._socket.send(data)

    def close(self) -> None:
        self._socket.close()

    def _adopt(self, connection: socket.socket) -> None:
        self._socket, self._heard_at = connection, time.monotonic()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setblocking(False)


class _Serial:
    def __init__(self, endpoint: Endpoint) -> None:
        import serial

        device = serial.Serial(endpoint.place, endpoint.number, timeout=0, write_timeout=0.02)
        self.reopen, self.write, self.close = device.open, device.write, device.close
        self.read: Callable[[], bytes] = partial(device.read, _READ_BYTES)
