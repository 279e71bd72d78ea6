"""The autopilots' command sequences. Each is a generator that yields while it waits.

A step is done when telemetry shows its effect. One that was not refused is never sent again: if its
effect is missing, a pilot may have undone it between two heartbeats.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from sim.vehicles.mavlink.dialect import FORCE, mav
from sim.vehicles.mavlink.parameters import requirements
from sim.vehicles.mavlink.remote import Remote, Script
from sim.vehicles.mavlink.streams import POSES

_RETRY = 2.0  # after a refusal [s]
_EFFECT = 1.0  # from an acknowledgement until heartbeats must show the effect [s]
_PARAMETER_TRIES, _PARAMETER_PERIOD = 15, 0.3  # [s]


def ask_for_poses(remote: Remote, rate: float) -> Script:
    for stream in POSES:
        yield from remote.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, stream, 1e6 / rate)


def connect(remote: Remote, rate: float) -> Script:
    """Wait for poses at `rate` [Hz], and read the parameters that safety depends on."""

    def posed() -> bool:
        return min(remote.positions.end, remote.attitudes.end) > -math.inf

    while True:
        yield from remote.wait(1.0, posed)
        if posed():
            break
        yield from ask_for_poses(remote, rate)
    names = {need.name for need in requirements(remote.firmware_known)}
    for _ in range(_PARAMETER_TRIES):
        for name in sorted(names - remote.parameters.keys()):
            remote.ask_for(name)
        yield from remote.wait(_PARAMETER_PERIOD, lambda: names <= remote.parameters.keys())


def engage_and_arm(remote: Remote) -> Script:
    """OFFBOARD or GUIDED, then arming."""
    firmware, authority = remote.firmware_known, remote.authority
    parameters = firmware.mode_parameters(firmware.commanded)
    yield from _once(remote, lambda: authority.engaged, mav.MAV_CMD_DO_SET_MODE, *parameters)
    authority.expect(armed=True)
    yield from _once(remote, lambda: remote.armed, mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)


def guided_takeoff(remote: Remote, altitude: float) -> Script:
    """Start ArduCopter's climb to `altitude` in the world [m]."""
    climb = altitude - remote.position[2]
    while not remote.airborne:
        if (yield from remote.order(mav.MAV_CMD_NAV_TAKEOFF, *[0] * 6, climb)):
            return
        yield from remote.wait(_RETRY)


def land(remote: Remote) -> Script:
    """One attempt. It is worth repeating for as long as the vehicle is in our command."""
    authority, mode = remote.authority, remote.firmware_known.land
    authority.expect(armed=False, mode=mode)
    accepted = yield from remote.order(mav.MAV_CMD_NAV_LAND, 0, 0, 0, *[math.nan] * 4)
    if accepted:
        yield from _confirm(remote, lambda: not authority.in_command, mav.MAV_CMD_NAV_LAND)
    elif accepted is False:
        yield from remote.wait(_RETRY)


def stop_motors(remote: Remote) -> Script:
    remote.authority.expect(armed=False)
    yield from remote.order(mav.MAV_CMD_COMPONENT_ARM_DISARM, 0, FORCE)
    yield from remote.wait(_RETRY, lambda: not remote.armed)


def _once(remote: Remote, done: Callable[[], bool], command: int, *parameters: float) -> Script:
    while not done():
        if (yield from remote.order(command, *parameters)) is False:
            yield from remote.wait(_RETRY, done)
        else:
            yield from _confirm(remote, done, command)
            yield


def _confirm(remote: Remote, done: Callable[[], bool], command: int) -> Script:
    for _ in remote.fresh_status(after=remote.now + _EFFECT):
        if done():
            return
        yield
    if not done():
        name = mav.enums["MAV_CMD"][command].name
        remote.authority.give_up(f"shows no effect of {name}, which a pilot may have undone")
