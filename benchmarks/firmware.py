"""Flights of the real firmware that $PX4 and $ARDUCOPTER name. About an hour in all."""

from __future__ import annotations

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import hydra
import numpy as np
from omegaconf import DictConfig
from pymavlink import mavutil

from benchmarks.pilot import ORDERS, Pilot
from benchmarks.runs import read_rounds
from benchmarks.tables import Rows, run_sections
from benchmarks.validation import validations
from sim.autopilot.child import reserved_ports
from sim.autopilot.firmware import running_firmware
from sim.autopilot.settings import team_plan
from sim.config.build import build_mission
from sim.config.compose import CONF_DIR
from sim.vehicles.fleet import FleetSetup
from sim.vehicles.mavlink.clock import WallClock
from sim.vehicles.mavlink.fleet import MavlinkFleet
from sim.vehicles.mavlink.station import GroundStation

VARIABLES = {"ardupilot": "ARDUCOPTER", "px4": "PX4"}
MOMENTS = ("take-off", "flight", "blackout")
TAKEOVERS = ("disarm", "hold", "land", "return")  # of drones 0 to 3
_LOW_FIELD = ("+scenario=field", "team.altitude=6", "team.altitude_step=1", "arena.centre=[47,8]")
_BLACKOUT = (2.0, 5.0)  # start and duration [s]
_PATIENCE = 240.0  # [s]


def binaries() -> dict[str, str]:
    return {kind: os.environ[name] for kind, name in VARIABLES.items() if os.environ.get(name)}


@contextmanager
def _airfield(kind: str, *overrides: str) -> Iterator[tuple[DictConfig, Pilot]]:
    with closing(Pilot(kind)) as pilot:
        own = [f"autopilot.kind={kind}", f"autopilot.firmware='{binaries()[kind]}'"]
        with hydra.initialize_config_dir(CONF_DIR, version_base="1.3"):
            cfg = hydra.compose("autopilot", [*overrides, *own, f"autopilot.gcs_port={pilot.port}"])
        with reserved_ports(cfg.team.size) as ports:
            cfg.autopilot.port, cfg.vehicle.connect_timeout = ports, _PATIENCE
            cfg.vehicle.endpoints = [f"udpin:127.0.0.1:{port}" for port in ports]
        with running_firmware(team_plan(cfg), quiet=True):
            yield cfg, pilot


class _WatchedClock(WallClock):
    def __init__(self, watch: Callable[[float], None]) -> None:
        super().__init__()
        self._watch = watch

    def sleep(self, seconds: float) -> None:
        super().sleep(seconds)
        self._watch(self.now())


@dataclass(frozen=True)
class Takeovers:
    orders: list[int]  # that each of drones 0 to 3 got from us after its pilot acted
    stood: list[bool]  # whether it left our mode, and never followed set-points again
    spare_flew: bool  # drone 4, which its pilot holds and hands back, was in the last plan
    spare_landed: bool


def take_over(kind: str, moment: str, folder: Path) -> Takeovers:
    """Five drones. The pilot acts in take-off, in mid-leg, or 0.1 s after a blackout of theirs."""
    start, duration = _BLACKOUT
    dark = [f"{{drone:{d},start:{start},duration:{duration}}}" for d in range(4)]
    link = f"link.blackouts=[{','.join(dark * (moment == 'blackout'))}]"
    acted, left, resumed, epoch = dict[int, float](), set[int](), set[int](), math.inf

    def due(drone: int, now: float) -> bool:
        if moment != "take-off" or drone == 4:
            return now > epoch + (start + duration + 0.1 if moment == "blackout" else 4.0)
        return pilot.armed(drone) and (drone == 0 or pilot.place(drone)[2] > 1.5)

    def watch(now: float) -> None:
        pilot.tick(now)
        for drone, action in enumerate((*TAKEOVERS, "hold")):
            if drone not in acted:
                if due(drone, now):
                    pilot.act(drone, action)
                    acted[drone] = now
            elif not pilot.following(drone):
                left.add(drone)
                if drone == 4 and now > acted[drone] + 3 and drone not in resumed:
                    pilot.act(drone, "hand back")
            elif drone in left and now > acted[drone] + 0.5:
                resumed.add(drone)

    with _airfield(kind, *_LOW_FIELD, "team.size=5", link) as (cfg, pilot):
        mission = build_mission(cfg)
        assert isinstance(mission.fleet, MavlinkFleet)
        clock, settings = _WatchedClock(watch), mission.settings
        setup = FleetSetup(
            mission.stations,
            mission.arena,
            settings.wind,
            np.random.default_rng(0),
            folder,
            settings,
        )
        with closing(GroundStation(mission.fleet.settings, clock)) as station:
            state, epoch = station.start(setup), clock.now()
            for scale in (1.4, 1.0, 1.0, 1.0):  # outwards, and then rounds of hovering
                legs = station.follow(station.stations() * (scale, scale, 1), 8.0)
                state = station.advance(legs.start_time + legs.duration)
    orders = [0] * 4
    with closing(mavutil.mavlink_connection(str(folder / "traffic.tlog"))) as log:
        while m := log.recv_match(type="COMMAND_LONG"):
            drone = m.target_system - 1
            if drone in range(4) and m.command in ORDERS and m._timestamp > acted[drone]:
                orders[drone] += m.confirmation == 0
    stood = [drone in left - resumed for drone in range(4)]
    return Takeovers(
        orders, stood, 4 in resumed and bool(state.available[4]), 4 not in station.unlanded
    )


@dataclass(frozen=True)
class Orphans:
    """Of the drones of a mission that was killed at the top speed of its second leg."""

    modes: set[int]  # of those that are armed 20 s later
    armed: int
    overrun: float  # the farthest that one went [m]
    creep: float  # the farthest that one went from 5 s to 20 s [m]
    sink: float  # the greatest change of height [m]
    next_exit: int  # of a new mission, which takes them over and lands them
    armed_at_last: int


def kill_mission(kind: str, folder: Path) -> Orphans:
    with _airfield(kind, *_LOW_FIELD) as (cfg, pilot):

        def wait(
            seconds: float, done: Callable[[], object] = lambda: False
        ) -> list[tuple[float, ...]]:
            deadline = time.monotonic() + seconds
            while time.monotonic() < deadline and not done():
                pilot.tick(time.monotonic())
                time.sleep(0.02)
            return [pilot.place(drone) for drone in range(4)]

        def mission(name: str, rounds: int) -> subprocess.Popen[bytes]:
            own = [f"rounds={rounds}", f"hydra.run.dir='{folder / name}'", "video.enabled=false"]
            link = ["vehicle=mavlink", f"vehicle.endpoints={cfg.vehicle.endpoints}"]
            command = [
                sys.executable,
                "-m",
                "sim.run",
                *link,
                *_LOW_FIELD,
                "team.separation=0",
                *own,
            ]
            return subprocess.Popen(command, stdout=subprocess.DEVNULL)

        with mission("killed", 9) as first:
            try:
                rounds = folder / "killed" / "rounds.csv"
                wait(_PATIENCE, lambda: rounds.exists() and read_rounds(rounds.parent))
                struck = wait(4.0)
            finally:
                first.send_signal(signal.SIGKILL)
        early, late = wait(5.0), wait(15.0)
        armed = [drone for drone in range(4) if pilot.armed(drone)]
        modes = {pilot.mode(drone) for drone in armed}
        with mission("next", 1) as second:
            wait(_PATIENCE, lambda: second.poll() is not None)
            second.kill()
        wait(1.0)
        return Orphans(
            modes,
            len(armed),
            max(map(math.dist, struck, late)),
            max(map(math.dist, early, late)),
            max(abs(a[2] - b[2]) for a, b in zip(struck, late, strict=True)),
            second.returncode,
            sum(map(pilot.armed, range(4))),
        )


def flights() -> Rows:
    """`python -m sim.validate` with real firmware: ArduCopter on the patrol, PX4 in the field."""
    faults = (
        *[""] * 3,
        "link.latency=0.1 link.loss=0.1",
        "link.blackouts=[{drone:1,start:12,duration:5}]",
        "link.latency=0.25 link.loss=0.3",
    )
    scenarios = {"ardupilot": "", "px4": "+scenario=field "}
    cases = [
        f"{scenarios[kind]}autopilot.kind={kind} autopilot.firmware={binary} {fault}".strip()
        for kind, binary in binaries().items()
        for fault in faults
    ]
    return validations(*cases, at_once=1)


def pilots() -> Rows:
    """A second ground station acts on four drones, and holds and hands back a fifth."""
    yield ["Autopilot", "When", "Stood", "Our orders afterwards", "The fifth rejoined and landed"]
    for kind in binaries():
        for moment in MOMENTS:
            with tempfile.TemporaryDirectory() as name:
                seen = take_over(kind, moment, Path(name))
            stood = [action for action, kept in zip(TAKEOVERS, seen.stood, strict=True) if kept]
            spare = seen.spare_flew and seen.spare_landed
            yield [kind, moment, ", ".join(stood), sum(seen.orders), "yes" if spare else "no"]


def kills() -> Rows:
    """SIGKILL to `python -m sim.run +scenario=field vehicle=mavlink`, at a leg's top speed."""
    yield ["Autopilot", "Armed", "Modes", "Overrun [m]", "Creep [m]", "Height [m]", "Next mission"]
    for kind in binaries():
        with tempfile.TemporaryDirectory() as name:
            left = kill_mission(kind, Path(name))
        figures = [f"{metres:.1f}" for metres in (left.overrun, left.creep, left.sink)]
        ending = f"exit {left.next_exit}, {left.armed_at_last} armed"
        yield [kind, left.armed, ", ".join(map(hex, left.modes)), *figures, ending]


if __name__ == "__main__":
    run_sections(flights, pilots, kills)
