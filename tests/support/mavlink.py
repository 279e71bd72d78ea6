"""Both ends of the link in one thread, joined by wires in memory, on a clock that tests drive."""

import json

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mav

from benchmarks.pilot import ORDERS, pilot_command
from perception.box import Box
from sim.autopilot.settings import AutopilotSettings, TeamPlan
from sim.autopilot.team import Team
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.settings import Wind
from sim.vehicles.fleet import FleetSetup
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.fleet import MavlinkFleet
from sim.vehicles.mavlink.settings import LinkSettings, StationSettings, origins_of
from sim.vehicles.mavlink.station import GroundStation
from tests.support.runs import FAST

KINDS = ("px4", "ardupilot")
STATIONS = np.array([[3.0, 0.0, 1.5], [0.0, 3.0, 2.25]])
START = 1.8e9  # [s since 1970]


class Wire:
    """One end of a pair of ports."""

    datagrams = True

    def __init__(self, far=None):
        self.inbox, self.written, self.closed = [], [], False
        self.far = far or Wire(self)

    def read(self):
        pieces, self.inbox = [(data, None) for data in self.inbox], []
        return pieces

    def answer(self, sender):
        pass

    def write(self, data):
        self.written.append(data)
        self.far.inbox.append(data)

    def close(self):
        self.closed = True


def encode(message, system=255, component=190):
    return message.pack(mav.MAVLink(None, system, component))


def decode(packets, kind=None):
    messages = mav.MAVLink(None).parse_buffer(b"".join(packets)) or []
    return [message for message in messages if kind in (None, message.get_type())]


class Sky:
    """Simulated vehicles, and a clock whose sleep flies them."""

    def __init__(self, kinds, origins, link=None, **options):
        """`options` are keys of `autopilot`. With `gcs_port`, `pilot` has links of its own."""
        self.time, self.running = START, True
        self.wires = [Wire() for _ in kinds]  # the ground's ends
        ends = tuple(Endpoint("udpout", "127.0.0.1", drone) for drone in range(len(kinds)))
        self.pilot_wires = [Wire() for _ in kinds]
        self.watchers = []  # called at each tick; one that returns True is not called again
        options = AutopilotSettings(kinds, None, **options)
        plan = TeamPlan(kinds, ends, origins, None, link or LinkSettings(), Wind(), 0, options)
        wires = iter([*self.wires, *self.pilot_wires])
        self.team = Team(plan, self.time, lambda _: next(wires).far)
        self.commanders = self.team.commanders
        self.track = []  # true time and positions

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds
        if self.running:
            self.team.tick(self.time)
            self.track.append((self.time, self.positions))
            self.watchers = [watcher for watcher in self.watchers if not watcher()]

    def when(self, condition, action):
        self.watchers.append(lambda: condition() and (action() or True))

    def pilot(self, drone, action):
        """A second ground station sends one of `benchmarks.pilot.ACTIONS`."""
        command = pilot_command(self.commanders[drone].firmware.name, action, drone + 1)
        self.pilot_wires[drone].write(encode(command, 254))

    def run(self, seconds, each_tick=lambda: None):
        for _ in range(round(seconds / 0.02)):
            each_tick()
            self.sleep(0.02)

    @property
    def positions(self):
        return self.team.bodies.state().positions

    @property
    def speeds(self):
        return np.linalg.norm(self.team.bodies.state().velocities, axis=1)

    def station(self, settings):
        wires = iter(self.wires)
        return GroundStation(settings, self, lambda _: next(wires))


class Rig:
    """A ground station in front of a `Sky`."""

    def __init__(
        self, folder, kinds=KINDS, link=None, vehicle_link=None, seed=0, autopilot=(), **settings
    ):
        self.folder, self.stations = folder, STATIONS[: len(kinds)]
        self.settings = StationSettings(link or LinkSettings(), **settings)
        self.sky = Sky(
            kinds, origins_of(self.settings.origins, self.stations), vehicle_link, **dict(autopilot)
        )
        self.fleet = self.sky.station(self.settings)
        self._seed = seed

    def start(self, *overrides):
        """`overrides` are for what the fleet reads of the mission's settings."""
        rng = np.random.default_rng(self._seed)
        mission = build_mission(compose([*FAST, *overrides])).settings if overrides else None
        setup = FleetSetup(self.stations, Box.square(10), Wind(), rng, self.folder, mission)
        return self.fleet.start(setup)

    def fly(self, step):
        """One round as the mission flies it: the legs, and the state at each of 15 frames."""
        legs = self.fleet.follow(self.fleet.stations() + step, 3.0)
        return legs, [self.fleet.advance(legs.start_time + k / 5) for k in range(1, 16)]

    def think(self, seconds):
        """The mission is busy, and makes no call."""
        until = self.sky.time + seconds
        while self.sky.time < until:
            self.fleet.idle()

    def sent(self, drone, kind=None):
        return decode(self.sky.wires[drone].written, kind)

    def orders(self, drone, since=0):
        """The commands that can move a vehicle, of the packets from number `since` on."""
        commands = decode(self.sky.wires[drone].written[since:], "COMMAND_LONG")
        return [m.command for m in commands if m.command in ORDERS and not m.confirmation]

    def figures(self):
        return json.loads((self.folder / "link.json").read_text())["drones"]


class Client:
    """Speaks to one simulated vehicle in raw numbers, which owe nothing to the product's names."""

    def __init__(self, kind):
        self.sky = Sky((kind,), np.array([[1.0, 2.0, 0.0]]))
        self.wire = self.sky.wires[0]
        self.sky.run(0.1)

    def send(self, message):
        self.wire.write(encode(message))

    def heard(self, kind):
        return decode(self.wire.inbox, kind)

    def command(self, command, *parameters, system=1):
        """The result, or None for no answer."""
        self.wire.inbox.clear()
        padded = [*parameters, *[0] * (7 - len(parameters))]
        self.send(mav.MAVLink_command_long_message(system, 1, command, 0, *padded))
        self.sky.run(0.04)
        return next((ack.result for ack in self.heard("COMMAND_ACK")), None)

    def stream(self, seconds, position=(0, 0, 0), velocity=(0, 0, 0), mask=3576, frame=1):
        fields = (0, 1, 1, frame, mask, *position, *velocity, 0, 0, 0, 0, 0)
        setpoint = mav.MAVLink_set_position_target_local_ned_message(*fields)
        self.sky.run(seconds, lambda: self.send(setpoint))

    def heartbeat(self):
        self.sky.run(1.1)
        return self.heard("HEARTBEAT")[-1]

    @property
    def position(self):
        return self.sky.positions[0]


class RiggedFleet(MavlinkFleet):
    """`vehicle._target_` for a whole mission on the driven clock, with both kinds of autopilot."""

    _station = None

    def start(self, setup):
        kinds = tuple(KINDS[drone % 2] for drone in range(len(setup.stations)))
        self._sky = Sky(kinds, origins_of(self.settings.origins, setup.stations))
        self._station = self._sky.station(self.settings)
        return self._station.start(setup)

    def _call(self, method, *arguments):
        return getattr(self._station, method)(*arguments)

    def close(self):
        if self._station is not None:
            self._station.close()
            self._sky.team.close()
