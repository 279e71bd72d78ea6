"""`autopilot.firmware`: starts one instance a drone, and waits until each is fit to fly."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn

from sim.autopilot.child import reserved_ports
from sim.autopilot.instance import Instance
from sim.autopilot.launches import PORTS_EACH, Ports, check_binary, launch_of
from sim.autopilot.settings import TeamPlan
from sim.errors import InputError, RunError
from sim.vehicles.mavlink.clock import WallClock
from sim.vehicles.mavlink.dialect import mav
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.ports import open_port
from sim.vehicles.mavlink.remote import Remote
from sim.vehicles.mavlink.settings import LinkSettings
from sim.vehicles.mavlink.signing import timestamp

MAX_INSTANCES = 16
_MONITOR_IDENTITY = (255, mav.MAV_COMP_ID_USER1)
_TICK = 0.05  # [s]
_SILENCE = 60.0  # after which an instance counts as hung [s]
_LONGEST_START = 120  # in heartbeats, which are seconds of its own clock
_STEADY = 3  # heartbeats for which it must have been fit


class FirmwareProcesses:
    def __init__(self, instances: Sequence[Instance]) -> None:
        self._instances = instances

    def tick(self, now: float) -> None:
        """Raises `RunError` once an instance has ended."""
        for drone, instance in enumerate(self._instances):
            if instance.exit_code is not None:
                words = f': it said "{instance.last_line}"' if instance.last_line else ""
                raise RunError(
                    f"Drone {drone}'s firmware ended with code {instance.exit_code}{words}."
                )


def check_firmware(plan: TeamPlan) -> None:
    if os.name != "posix":
        raise InputError("autopilot.firmware needs Linux or macOS: on Windows, use WSL.")
    if len(plan.kinds) > MAX_INSTANCES:
        raise InputError(
            f"team.size={len(plan.kinds)} is too many for autopilot.firmware: choose "
            f"{MAX_INSTANCES} or fewer."
        )
    if any(plan.wind.steady) or plan.wind.gust:
        raise InputError("wind does not reach autopilot.firmware's own simulator: leave one out.")
    for kind, binary in zip(plan.kinds, plan.options.binaries(len(plan.kinds)), strict=True):
        check_binary(kind, binary)


@contextmanager
def running_firmware(
    plan: TeamPlan, consoles: Path | None = None, quiet: bool = False
) -> Iterator[FirmwareProcesses]:
    """Each instance's output goes to `consoles`. Its own folder, which gets the key, is removed."""
    check_firmware(plan)
    clock, instances, monitors = WallClock(), list[Instance](), []
    with ExitStack() as running:
        root = Path(running.enter_context(tempfile.TemporaryDirectory(prefix="firmware-")))
        with reserved_ports((1 + PORTS_EACH) * len(plan.kinds)) as reserved:
            free = np.reshape(reserved, (len(plan.kinds), -1)).tolist()
        for drone, binary in enumerate(plan.options.binaries(len(plan.kinds))):
            folder, ports = root / f"drone{drone}", free[drone]
            folder.mkdir()
            monitors.append(running.enter_context(closing(_Monitor(ports[0], plan, clock.now()))))
            sends_to = Ports(plan.endpoints[drone].number, ports[0], ports[1:])
            launch = launch_of(plan, drone, binary, folder, sends_to)
            instances.append(Instance(launch, folder, (consoles or root) / f"drone{drone}.log"))
            running.callback(instances[-1].stop)
        for instance in instances:  # all at once, before any is waited for
            running.callback(instance.ask_to_stop)
        firmware = FirmwareProcesses(instances)
        _await_estimators(firmware, monitors, clock, quiet)
        yield firmware


def _await_estimators(
    firmware: FirmwareProcesses, monitors: Sequence[_Monitor], clock: WallClock, quiet: bool
) -> None:
    console = Console()
    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, transient=True, disable=quiet or not console.is_terminal) as progress:
        rows, shown = [progress.add_task("") for _ in monitors], ""
        while True:
            clock.sleep(_TICK)
            firmware.tick(clock.now())
            needs = [monitor.need(drone, clock.now()) for drone, monitor in enumerate(monitors)]
            if not any(needs):
                return
            for drone, (row, need) in enumerate(zip(rows, needs, strict=True)):
                state = f"waiting for {need}" if need else "ready"
                uptime = monitors[drone].uptime
                progress.update(row, description=f"Drone {drone}, {uptime} s from boot: {state}")
            line = f"Firmware: waiting for {next(filter(None, needs))}."
            if line != shown and not (quiet or console.is_terminal):
                print(shown := line, flush=True)


class _Monitor:
    """Hears one instance on a link of its own, so that the mission's port stays free."""

    def __init__(self, port: int, plan: TeamPlan, now: float) -> None:
        listener = open_port(Endpoint("udpin", LOOPBACK, port))
        link = Link(listener, _MONITOR_IDENTITY, LinkSettings(), 0, np.random.default_rng(0))
        self._remote = Remote(link, np.zeros(3), None, now)
        self._key = plan.link.key()
        self._opened = now
        self._asked = self._unfit = 0  # uptimes
        self._ready = False

    @property
    def uptime(self) -> int:
        return self._remote.link.arrivals[mav.MAVLINK_MSG_ID_HEARTBEAT]

    def need(self, drone: int, now: float) -> str:
        """What it still lacks. Its start is timed on its own clock, which may be slow."""
        remote = self._remote
        remote.listen(now)
        if self._ready:
            return ""
        if remote.firmware is not None and self._asked < self.uptime:
            self._asked = self.uptime
            for report in (mav.MAVLINK_MSG_ID_SYS_STATUS, remote.firmware.estimator_report):
                remote.request(mav.MAV_CMD_REQUEST_MESSAGE, report)
        need = self._lack()
        if self.uptime > _LONGEST_START or now > max(remote.heard_at, self._opened) + _SILENCE:
            cause = "; ".join(
                filter(None, [f"it lacks {need or 'a heartbeat'}", remote.health.words])
            )
            raise RunError(f"Drone {drone}'s firmware did not become ready: {cause}.")
        self._unfit = self.uptime if need else self._unfit
        self._ready = self.uptime >= self._unfit + _STEADY
        if self._ready and self._key is not None:  # this instance is ours, and on loopback
            setup = mav.MAVLink_setup_signing_message(remote.system, 1, self._key, timestamp(now))
            remote.link.send(setup, now)
        remote.flush()
        return "" if self._ready else need or "its own checks for arming"

    def close(self) -> None:
        self._remote.link.close()

    def _lack(self) -> str:
        health = self._remote.health
        if self._remote.firmware is None:
            return "a heartbeat"
        if health.estimator_fault != "" or not health.global_estimate:
            return "a position estimate"
        return "" if health.prearm_passed else "its own checks for arming"
