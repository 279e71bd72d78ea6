"""One vehicle as the ground station knows it: what it has said, and how to speak to it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles.legs import Setpoints
from sim.vehicles.mavlink.authority import Authority, Status
from sim.vehicles.mavlink.dialect import Firmware, Message, firmware_of, mav
from sim.vehicles.mavlink.faults import Gaps
from sim.vehicles.mavlink.frames import flipped
from sim.vehicles.mavlink.health import Health
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.parameters import value_of
from sim.vehicles.mavlink.telemetry import ClockSync, Numbering, Series

Script = Iterator[None]  # yields while it waits
STATION_IDENTITY = (255, mav.MAV_COMP_ID_MISSIONPLANNER)  # 255 is ArduPilot's default master
_AIRBORNE_HEIGHT = 0.5  # for a vehicle that does not say [m]
_KEEPALIVE_PERIOD = 1.0  # [s]
_POLL_PERIOD = 0.2  # [s]
_FRESH = 0.5  # the greatest age of a heartbeat that an order rests on, beyond the round trip [s]
_ACK_TIMEOUT = 0.25  # beyond the round trip [s]
_ORDER_TIMEOUT = 1.0  # likewise; ArduCopter is slow to arm [s]
_ATTEMPTS = 5
_MAX_ROUND_TRIP = 60.0  # an older echo answers someone else's request [s]


class Fix(NamedTuple):
    time: float  # on our clock [s]
    place: tuple[float, float]  # latitude and longitude [deg]
    height: float  # above where it was armed [m]


class Remote:
    authority: Authority  # from the first heartbeat on

    def __init__(self, link: Link, origin: FloatArray, system: int | None, now: float) -> None:
        self.link = link
        self.origin = origin  # of its local frame, in the world [m]
        self.now = now
        self.system = system  # None until the first heartbeat
        self.firmware: Firmware | None = None
        self.heard_at = -math.inf  # arrival of any message
        self.located_at = -math.inf  # arrival of a position
        self.status_at = -math.inf  # arrival of a heartbeat
        self.complaint = ""  # its last refusal of a command
        self.parameters: dict[str, float] = {}  # those that it has reported
        self.fix: Fix | None = None
        self.health = Health()
        self.sync = ClockSync()
        self.positions = Series()  # from its origin, along the world's axes
        self.attitudes = Series(angular=True)  # roll, pitch and yaw in the world frame
        self.setpoint_gaps = Gaps(link.blackouts, now)
        self.telemetry_gaps = Gaps(link.blackouts, now)
        self._opened = now
        self._component = 0
        self._unidentified: Counter[tuple[int, int]] = Counter()  # messages, by source
        self._results: dict[int, int] = {}  # by command
        self._numbering = Numbering()
        self._status_number = -math.inf  # of the newest heartbeat
        self._echoed = -math.inf  # when we sent the last TIMESYNC that came back
        self._status_after = -math.inf  # the newest heartbeat was made later than this
        self._next_keepalive = self._next_poll = now

    @property
    def firmware_known(self) -> Firmware:
        assert self.firmware is not None
        return self.firmware

    @property
    def armed(self) -> bool:
        return self.authority.status.armed

    @property
    def airborne(self) -> bool:
        if self.health.on_ground is not None:
            return not self.health.on_ground
        return self.located_at > -math.inf and self.positions.at()[0][2] > _AIRBORNE_HEIGHT

    @property
    def position(self) -> FloatArray:
        return self.origin + self.positions.at()[0]

    @property
    def velocity(self) -> FloatArray:
        return self.positions.at()[1]

    def listen(self, now: float) -> None:
        self.now = now
        for message in self.link.receive(now, self._is_ours):
            self.heard_at = now
            self._take(message, self._numbering.place(message.get_seq(), now))
        if now >= self._next_keepalive:
            self._next_keepalive = now + _KEEPALIVE_PERIOD
            kind = (mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID)
            self._send(mav.MAVLink_heartbeat_message(*kind, 0, 0, mav.MAV_STATE_ACTIVE, 3))
            self._send(mav.MAVLink_timesync_message(0, int(now * 1e9)))

    def flush(self) -> None:
        for message in self.link.flush(self.now):
            if message.get_type() == "SET_POSITION_TARGET_LOCAL_NED":
                self.setpoint_gaps.mark(self.now)

    def wait(self, seconds: float, done: Callable[[], bool] = lambda: False) -> Script:
        deadline = self.now + seconds
        while self.now < deadline and not done():
            yield

    def fresh_status(self, after: float = -math.inf) -> Script:
        """Ends as a heartbeat arrives that was made just now, and later than `after`.

        A radio may deliver an old one, so its age is known from the TIMESYNC echo before it.
        """
        while self.status_at < self.now or self._status_after < max(
            after, self.now - self.sync.quickest - _FRESH
        ):
            if self.now >= self._next_poll:
                self._next_poll = self.now + _POLL_PERIOD
                self._send(mav.MAVLink_timesync_message(0, int(self.now * 1e9) + 1))
                self.request(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HEARTBEAT)
            yield

    def order(self, command: int, *parameters: float) -> Generator[None, None, bool | None]:
        """The only way to arm, change mode, take off or land. Returns whether it was accepted.

        None means that it was not answered, or not sent because the vehicle is not ours. Its
        copies leave together, since a later one could arrive after a pilot has acted.
        """
        yield from self.fresh_status()
        if self.authority.taken:
            return None
        self._results.pop(command, None)
        for confirmation in range(_ATTEMPTS):
            self.request(command, *parameters, confirmation=confirmation)
        yield from self.wait(
            _ORDER_TIMEOUT + 2 * self.sync.delay,
            lambda: self._results.get(command) == mav.MAV_RESULT_ACCEPTED,
        )
        return self._verdict(command)

    def command(self, command: int, *parameters: float) -> Generator[None, None, bool | None]:
        """Send a command that moves nothing, until it is answered."""
        self._results.pop(command, None)
        for confirmation in range(_ATTEMPTS):
            if command not in self._results:
                self.request(command, *parameters, confirmation=confirmation)
                seconds = _ACK_TIMEOUT + 2 * self.sync.delay
                yield from self.wait(seconds, lambda: command in self._results)
        return self._verdict(command)

    def request(self, command: int, *parameters: float, confirmation: int = 0) -> None:
        padded = [*parameters, *[0.0] * (7 - len(parameters))]
        target = (self.system, self._component)
        self._send(mav.MAVLink_command_long_message(*target, command, confirmation, *padded))

    def ask_for(self, parameter: str) -> None:
        """Its answer is added to `parameters`."""
        target = (self.system, self._component)
        self._send(mav.MAVLink_param_request_read_message(*target, parameter.encode(), -1))

    def send_setpoint(self, setpoint: Setpoints) -> None:
        """Position, velocity and acceleration in the world frame, with the nose to the north."""
        self._send(
            mav.MAVLink_set_position_target_local_ned_message(
                int((self.now - self._opened) * 1e3) % 2**32,
                self.system,
                self._component,
                mav.MAV_FRAME_LOCAL_NED,
                mav.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE,
                *flipped(setpoint.positions - self.origin),
                *flipped(setpoint.velocities / self.sync.speed),  # in the vehicle's seconds
                *flipped(setpoint.accelerations / self.sync.speed**2),
                yaw=0.0,
                yaw_rate=0.0,
            )
        )

    def _send(self, message: Message) -> None:
        self.link.send(message, self.now)

    def _verdict(self, command: int) -> bool | None:
        name, result = mav.enums["MAV_CMD"][command].name, self._results.get(command)
        if result is None:
            self.complaint = f"{name} was not answered"
            return None
        accepted = bool(result == mav.MAV_RESULT_ACCEPTED)
        verdict = getattr(mav.enums["MAV_RESULT"].get(result), "name", result)
        self.complaint = "" if accepted else f"{name} got {verdict}"
        return accepted

    def _is_ours(self, message: Message) -> bool:
        source = (message.get_srcSystem(), message.get_srcComponent())
        if self.firmware is None:
            if message.get_type() == "HEARTBEAT" and self.system in (None, source[0]):
                self.firmware = firmware_of(message)
            if self.firmware is None:
                self._unidentified[source] += 1
                return False
            self.system, self._component = source
            self.authority = Authority(self.firmware, Status.of(message))
            self.link.tally["foreign"] -= self._unidentified[source]  # they were its own
            self._next_keepalive = self.now
        addressee = getattr(message, "target_system", 0)
        return source == (self.system, self._component) and addressee in (0, STATION_IDENTITY[0])

    def _take(self, m: Message, number: int) -> None:
        match m.get_type():
            case "HEARTBEAT" if number >= self._status_number:  # a late one would hand it back
                self._status_number, self.status_at = number, self.now
                self._status_after = self._echoed if self.sync.quickest else self.now
                self.authority.observe(Status.of(m), self.airborne)
            case "LOCAL_POSITION_NED":
                position, velocity = flipped((m.x, m.y, m.z)), flipped((m.vx, m.vy, m.vz))
                if self._record(self.positions, m, position, velocity):
                    self.located_at = self.now
                    self.telemetry_gaps.mark(self.now)
                    self.health.take_position(m.time_boot_ms / 1e3, position, velocity, self.now)
            case "ATTITUDE":
                rates = flipped((m.rollspeed, m.pitchspeed, m.yawspeed))
                self._record(self.attitudes, m, flipped((m.roll, m.pitch, m.yaw)), rates)
            case "GLOBAL_POSITION_INT" if (m.lat or m.lon) and abs(m.lat) <= 90e7:
                time = self.sync.local_time(m.time_boot_ms / 1e3, self.now)
                self.fix = Fix(time, (m.lat / 1e7, m.lon / 1e7), m.relative_alt / 1e3)
            case "COMMAND_ACK" if m.result != mav.MAV_RESULT_IN_PROGRESS:
                if self._results.get(m.command) != mav.MAV_RESULT_ACCEPTED:
                    self._results[m.command] = m.result
            case "TIMESYNC" if m.tc1 != 0 and 0 <= self.now - m.ts1 / 1e9 < _MAX_ROUND_TRIP:
                self.sync.add_round_trip(self.now - m.ts1 / 1e9)
                self._echoed = max(self._echoed, m.ts1 / 1e9)
            case "PARAM_VALUE" if math.isfinite(value := value_of(self.firmware_known, m)):
                self.parameters[m.param_id] = value
            case _:
                self.health.take(m)

    def _record(self, series: Series, m: Message, value: FloatArray, rate: FloatArray) -> bool:
        if not np.isfinite([value, rate]).all():
            self.link.tally["malformed"] += 1
            return False
        time = self.sync.local_time(m.time_boot_ms / 1e3, self.now)
        series.add(time, value, rate * self.sync.speed)
        return True
