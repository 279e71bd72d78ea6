"""Runs `python -m sim.autopilot` for the length of a block, on free loopback ports."""

from __future__ import annotations

import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from sim.errors import RunError
from sim.vehicles.mavlink.endpoints import LOOPBACK
from sim.vehicles.mavlink.processes import spawn


@dataclass(frozen=True)
class RunningAutopilot:
    process: subprocess.Popen[bytes]
    ports: list[int]  # to which the drones send

    @property
    def endpoints(self) -> list[str]:
        return [f"udpin:{LOOPBACK}:{port}" for port in self.ports]


@contextmanager
def running_autopilot(size: int, overrides: Sequence[str] = ()) -> Iterator[RunningAutopilot]:
    with ExitStack() as running:
        # The ports stay taken until the drones have bound their own, which could be the same.
        with reserved_ports(size) as ports:
            own = [f"team.size={size}", f"autopilot.port={ports}", "autopilot.tethered=true"]
            process = running.enter_context(spawn("sim.autopilot", *overrides, *own))
            running.callback(process.kill)
            assert process.stdout is not None
            if not any(line.startswith(b"Ready") for line in process.stdout):
                raise RunError(f"sim.autopilot did not start: exit code {process.wait()}.")
        yield RunningAutopilot(process, ports)


@contextmanager
def reserved_ports(count: int) -> Iterator[list[int]]:
    """UDP ports on loopback, which are free once the block ends."""
    with ExitStack() as reservations:
        holders = [
            reservations.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            for _ in range(count)
        ]
        for holder in holders:
            holder.bind((LOOPBACK, 0))
        yield [holder.getsockname()[1] for holder in holders]
