"""What must hold of every vehicle before any is armed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from perception.arrays import FloatArray
from planning import Airspace
from planning.geometry.distances import segment_to_segment
from sim.errors import RunError
from sim.vehicles.mavlink.dialect import ARDUPILOT
from sim.vehicles.mavlink.fence import Fence
from sim.vehicles.mavlink.parameters import requirements
from sim.vehicles.mavlink.remote import Remote

_PAD_TOLERANCE = 0.5  # how far from where it should be a vehicle may start [m]
_TAKEOFF_RESERVES = 2  # the charge needed to take off, in battery reserves


def check_places(pads: FloatArray, stations: FloatArray, fence: Fence, airspace: Airspace) -> None:
    """Each drone climbs straight up from its pad, (n, 2), and flies straight to its station."""
    ends, zones_only = stations[:, :2], Airspace(0.0, airspace.no_fly, airspace.margin)
    passable = zones_only.admits(pads) & zones_only.clear(pads, ends)
    for drone, (x, y) in enumerate(pads):
        if fence.excess(np.array([x, y, fence.low[2]])) > _PAD_TOLERANCE:
            raise RunError(
                f"Drone {drone} is at x={x:.1f}, y={y:.1f}, outside the arena: move it, or "
                "correct arena.centre or vehicle.origins."
            )
        if not passable[drone]:
            raise RunError(
                f"Drone {drone} is at x={x:.1f}, y={y:.1f}, and its way to its station meets "
                f"arena.no_fly: stand it nearer to {_shown(ends[drone])}."
            )
    for a, b in itertools.combinations(range(len(pads)), 2) if airspace.separation else ():
        gap = float(segment_to_segment(pads[a], ends[a], pads[b], ends[b]))
        if gap < airspace.separation - min(_PAD_TOLERANCE, airspace.separation / 4):
            raise RunError(
                f"Drones {a} and {b} would come within {gap:.1f} m on their way to their stations, "
                f"against team.separation={airspace.separation:g}: stand them nearer to "
                f"{_shown(ends[a])} and {_shown(ends[b])}."
            )


def findings(remotes: Sequence[Remote], fence: Fence, reserve: float) -> Iterator[str]:
    """What would make a real flight unsafe, each as a sentence with its remedy."""
    for drone, remote in enumerate(remotes):
        for fault in (*_of_parameters(remote, fence), *_of_health(remote, reserve)):
            yield f"Drone {drone} {fault}."


def is_settled(remote: Remote) -> bool:
    """Whether waiting longer would leave the findings as they are."""
    health = remote.health
    located = remote.fix is not None or not health.global_estimate
    reported = health.prearm_passed is not None
    return health.estimator_fault == "" and located and reported and not _refuses(remote)


def _of_parameters(remote: Remote, fence: Fence) -> Iterator[str]:
    corners = itertools.product(*np.column_stack([fence.low, fence.high])[:2])
    reach = max(math.dist(corner, remote.position[:2]) for corner in corners)
    for need in requirements(remote.firmware_known, reach, float(fence.high[2])):
        value = remote.parameters.get(need.name)
        if value is None:
            yield f"did not report {need.name}, which should be {need.value:g}"
        elif not need.holds(value):
            yield f"has {need.name}={value:g}, so {need.otherwise}: set it to {need.value:g}"


def _of_health(remote: Remote, reserve: float) -> Iterator[str]:
    health, least = remote.health, _TAKEOFF_RESERVES * reserve
    if health.estimator_fault is None:
        yield "does not report its estimator's health"
    elif health.estimator_fault:
        yield f"{health.estimator_fault}: wait for it, with a longer vehicle.connect_timeout"
    if health.battery is None:
        monitor = "BATT_MONITOR" if remote.firmware is ARDUPILOT else "BAT1_SOURCE"
        yield f"does not report its battery's charge: set {monitor} to its sensor"
    elif health.battery < least:
        yield (
            f"has its battery at {health.battery:.0%}: charge it to {least:.0%} or more, which is "
            "twice vehicle.battery_reserve"
        )
    if remote.authority.status.failsafe and not remote.armed:
        yield "reports a failsafe: clear it with your ground station"
    if _refuses(remote):
        yield "; ".join(filter(None, ["fails its own checks for arming", health.words]))


def _refuses(remote: Remote) -> bool:
    """PX4 checks for its present mode, which may need sticks or set-points that ours does not."""
    firmware = remote.firmware_known
    telling = firmware is ARDUPILOT or remote.authority.status.mode == firmware.hold
    return telling and not remote.armed and remote.health.prearm_passed is False


def _shown(place: FloatArray) -> str:
    return f"x={place[0]:g}, y={place[1]:g}"
