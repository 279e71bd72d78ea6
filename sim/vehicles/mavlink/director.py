"""Flies one vehicle from its first heartbeat to its landing, for as long as it is ours to fly."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles.legs import Legs
from sim.vehicles.mavlink import sequences, streams
from sim.vehicles.mavlink.dialect import PX4
from sim.vehicles.mavlink.drag import Drag
from sim.vehicles.mavlink.fence import Fence
from sim.vehicles.mavlink.remote import Remote, Script
from sim.vehicles.mavlink.settings import StationSettings

_PRESTREAM = 1.1  # of set-points, before PX4 is asked to follow them [s]
# A vehicle on GPS wanders about its set-point, mostly sideways. Within these it has arrived.
_NEAR, _LEVEL, _SLOW = 1.0, 0.3, 0.5  # [m], [m], [m/s]
_TRANSIT_SPEED = 2.0  # mean [m/s]
_TRANSIT_EASE = 3.0  # a transit's duration squared, for each metre [s^2/m]
_SHORTEST_TRANSIT = 1.5  # [s]

Obstruction = Callable[["Director", FloatArray], str]  # what bars its straight way to a point


class Phase(enum.Enum):
    CONNECTING = "connecting"
    READY = "ready"
    LAUNCHING = "arming or taking off"
    JOINING = "on its way to its station"
    FLYING = "flying"
    LOST = "out of the plan"
    LANDING = "landing"
    DOWN = "down"


class Director:
    def __init__(
        self,
        remote: Remote,
        altitude: float,
        fence: Fence,
        settings: StationSettings,
        obstruction: Obstruction,
    ) -> None:
        self.remote = remote
        self.phase = Phase.CONNECTING
        self.leg: Legs | None = None  # what the mission wants, on the station's clock
        self.route: Legs | None = None  # what is streamed
        self.launched = False
        self.climbed = False  # whether it has been at its own altitude
        self.flying_since = math.inf
        self.losses = 0
        self.drag = Drag()
        self.drained = False  # whether its battery has been below the reserve
        self.barred = ""  # what keeps it from the next move
        self.fence_excess = 0.0  # of its reported positions, unless a pilot put it there [m]
        self._altitude = altitude
        self._fence = fence
        self._settings = settings
        self._obstruction = obstruction
        self._next_setpoint = -math.inf
        self._paused = self._holding = self._moved_by_pilot = False
        self._trusted_since = math.inf  # an earlier jump in its position no longer counts
        self._hand_backs = 0
        self._script = self._connect()
        self._tuning: Script = iter(())  # runs beside the script

    def tick(self, now: float, paused: bool) -> None:
        """While `paused`, no set-point is sent, so that the vehicle falls back to hold."""
        remote, self._paused = self.remote, paused
        remote.listen(now)
        if self.launched:
            self._watch()
        if self.phase not in (Phase.LANDING, Phase.DOWN):
            next(self._tuning, None)
        next(self._script, None)
        if self.route is not None and not paused and now >= self._next_setpoint:
            period = 1 / self._settings.rate
            self._next_setpoint = max(self._next_setpoint + period, now + period / 2)
            # A set-point is made for the moment at which it will arrive.
            wanted = self.route.at(now + remote.sync.delay)
            wanted = self._fence.confine(wanted) if self.route is self.leg else wanted
            remote.send_setpoint(self.drag.offset(wanted))
        elif self.route is None:
            remote.setpoint_gaps.suspend()
        remote.flush()

    @property
    def absence(self) -> str:
        """Why a launched vehicle cannot fly a leg, to follow its name. Empty if it can."""
        remote, health = self.remote, self.remote.health
        if remote.authority.taken:
            return remote.authority.taken
        if self._silent:
            return "is silent"
        if self.drained:
            return f"has less than vehicle.battery_reserve={self._settings.battery_reserve:g} left"
        if remote.authority.status.failsafe:
            return "reports a failsafe"
        if health.jumped_at > self._trusted_since:
            return "has had a jump in its position"
        return health.estimator_fault or ("gets no set-points from a hung mission" * self._paused)

    def take_off(self) -> None:
        self.launched, self._trusted_since = True, self.remote.now
        self.phase, self._script = Phase.LAUNCHING, self._fly()

    def land(self, spot: FloatArray | None = None) -> None:
        """Land where it is, or from `spot` if it can still be flown there."""
        if self.launched:
            self._end(self._land(sequences.land, spot))
        else:
            self._end(iter(()))
            if self.remote.firmware is None or not self.remote.armed:
                self.phase = Phase.DOWN

    def stop_motors(self) -> None:
        self._end(self._land(sequences.stop_motors))

    def _end(self, script: Script) -> None:
        self.remote.setpoint_gaps.stop(self.remote.now)
        self.remote.telemetry_gaps.stop(self.remote.now)
        self.phase, self._script = Phase.LANDING, script

    def _watch(self) -> None:
        remote, authority = self.remote, self.remote.authority
        if authority.hand_backs != self._hand_backs:  # the pilot vouches for its estimate
            self._hand_backs, self._trusted_since = authority.hand_backs, remote.now
        if remote.health.battery is not None:  # for good, as the charge recovers in a descent
            self.drained |= remote.health.battery < self._settings.battery_reserve
        self._moved_by_pilot |= authority.with_pilot
        on_duty = self.phase in (Phase.FLYING, Phase.JOINING, Phase.LOST)
        if on_duty and self.flying_since < remote.now == remote.located_at:
            excess = 0.0 if self._moved_by_pilot else self._fence.excess(remote.position)
            self.fence_excess = max(self.fence_excess, excess)

    def _connect(self) -> Script:
        remote, rate = self.remote, self._settings.rate
        while remote.firmware is None:
            yield
        yield from sequences.ask_for_poses(remote, rate)
        self._tuning = streams.tune(remote, rate)
        yield from sequences.connect(remote, rate)
        self.phase = Phase.READY

    def _fly(self) -> Script:
        yield from _until(lambda: self.remote.authority.taken, self._arm())
        yield from _until(lambda: self.absence, self._climb(), self._join_and_follow())
        while True:
            self.losses += 1
            yield from self._stand_by()
            yield from _until(lambda: self.absence, self._join_and_follow())

    def _arm(self) -> Script:
        if self.remote.firmware is PX4 and not self.remote.armed:
            self._rest_at(np.append(self.remote.position[:2], self._altitude))
            yield from self.remote.wait(_PRESTREAM)
        yield from sequences.engage_and_arm(self.remote)

    def _climb(self) -> Script:
        remote = self.remote
        top = self.route.ends if self.route else np.append(remote.position[:2], self._altitude)
        if remote.firmware is PX4 or remote.airborne:
            self._rest_at(top)
        else:  # a set-point would cut ArduCopter's climb short
            yield from sequences.guided_takeoff(remote, self._altitude)
        while not self._is_at(top):
            yield
        self._rest_at(top)

    def _join_and_follow(self) -> Script:
        """To its own altitude first, and only then sideways."""
        self.phase, remote = Phase.JOINING, self.remote
        if abs(remote.position[2] - self._altitude) > 2 * _LEVEL:
            yield from self._move_to(np.append(remote.position[:2], self._altitude))
        self.climbed = True
        while not self._may_follow():
            if self.leg is None or self._is_bound_for(self.leg.ends):
                yield
            else:
                yield from self._move_to(self.leg.ends)
        self.phase, self.flying_since, self._moved_by_pilot = Phase.FLYING, remote.now, False
        while True:
            self.route, time = self.leg, remote.positions.end
            if self.route and remote.firmware is PX4 and remote.located_at == remote.now:
                self.drag.learn(time, self.route.at(time), remote.position)
            yield

    def _move_to(self, end: FloatArray) -> Script:
        # The first moves of all drones were checked together, before take-off.
        while barred := self._obstruction(self, end) if self.losses else "":
            self.barred = barred
            yield
        self.barred, self.route = "", self._transit(end)
        while not self._has_finished(self.route):
            yield

    def _stand_by(self) -> Script:
        self.phase, self.barred, self._holding = Phase.LOST, "", False
        remote, unheard_at = self.remote, -math.inf
        while self.absence or remote.status_at <= unheard_at:
            if self._silent:
                unheard_at = remote.now
            self._hold()
            if self.drained and self._in_command:
                self.barred = self._obstruction(self, remote.position * (1, 1, 0))
                if not self.barred:
                    self.land()
            yield

    def _hold(self) -> None:
        """Ask it to stay where it is. PX4 cannot be handed back without such a stream."""
        remote, authority = self.remote, self.remote.authority
        if self._silent and not authority.taken:
            return  # it may still hear us, and finish its leg
        needed = authority.in_command or (authority.taken and remote.firmware is PX4)
        if self._silent or not (needed and remote.armed):
            self.route, self._holding = None, False
        elif not (self._holding and authority.engaged) or remote.health.jumped_at == remote.now:
            self._rest_at(self._here)
            self._holding = True

    def _land(self, finish: Callable[[Remote], Script], spot: FloatArray | None = None) -> Script:
        remote, began = self.remote, self.remote.now
        self._holding = False
        if spot is not None and self._in_command:
            self.route, self._holding = self._transit(spot), True
            seconds = self.route.duration + 2 * remote.sync.delay
            yield from remote.wait(seconds, lambda: not self._in_command)
        while True:
            if not remote.armed or remote.authority.in_command:
                for _ in remote.fresh_status(after=began):  # our arming may have been on its way
                    self._hold()
                    yield
                if not remote.armed:
                    break
                if remote.authority.in_command:
                    self.route, self._holding = None, False
                    yield from finish(remote)
            self._hold()
            yield
        self.phase, self.route = Phase.DOWN, None

    @property
    def _silent(self) -> bool:
        return self.remote.now - self.remote.located_at > self._settings.silence_timeout

    @property
    def _here(self) -> FloatArray:
        """Inside the fence, unless someone has flown it well outside."""
        position = self.remote.position
        return self._fence.nearest(position) if self._fence.excess(position) < _LEVEL else position

    @property
    def _in_command(self) -> bool:
        return not self._silent and self.remote.authority.in_command

    def _may_follow(self) -> bool:
        """It is at the end of its leg, and the leg will not take it elsewhere first."""
        leg = self.leg
        if leg is None or not (self._is_bound_for(leg.ends) and self._is_at(leg.ends)):
            return False
        return np.array_equal(leg.starts, leg.ends) or self._has_finished(leg)

    def _is_bound_for(self, place: FloatArray) -> bool:
        return self.route is not None and np.array_equal(self.route.ends, place)

    def _has_finished(self, route: Legs) -> bool:
        over = self.remote.positions.end >= route.start_time + route.duration
        return over and self._is_at(route.ends)

    def _is_at(self, place: FloatArray) -> bool:
        x, y, z = self.remote.position - place
        slow = math.hypot(*self.remote.velocity) < _SLOW * self.remote.sync.speed
        return bool(slow and math.hypot(x, y) < _NEAR and abs(z) < _LEVEL)

    def _rest_at(self, place: FloatArray) -> None:
        self.route = Legs(place, place, self.remote.now, 1.0)

    def _transit(self, end: FloatArray) -> Legs:
        start, sync = self._here, self.remote.sync
        length = math.dist(start, end)
        duration = max(length / _TRANSIT_SPEED, (_TRANSIT_EASE * length) ** 0.5, _SHORTEST_TRANSIT)
        return Legs(start, end, self.remote.now + sync.delay, duration / min(sync.speed, 1.0))


def _until(stop: Callable[[], object], *scripts: Script) -> Script:
    """Run the scripts in turn, but no step of them once `stop` holds."""
    for script in scripts:
        while not stop() and next(script, script) is None:
            yield
