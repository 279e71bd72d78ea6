"""The ground station: a `Fleet` that does its work, in one thread, whenever it is waiting."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from perception.arrays import FloatArray
from sim.errors import RunError
from sim.vehicles.fleet import FleetSetup, FlightState
from sim.vehicles.legs import Legs
from sim.vehicles.mavlink import origins, preflight
from sim.vehicles.mavlink.clock import Clock, MissionClock
from sim.vehicles.mavlink.director import Director, Phase
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.fence import Fence, landing_spots
from sim.vehicles.mavlink.frames import Site
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.logbook import TLOG_FILE, Logbook, trouble
from sim.vehicles.mavlink.ports import Port, open_port
from sim.vehicles.mavlink.remote import STATION_IDENTITY, Remote
from sim.vehicles.mavlink.settings import StationSettings, origins_of
from sim.vehicles.mavlink.traffic import airspace_of, obstruction

TICK = 0.01  # [s]
_ATTITUDE_PATIENCE = 0.2  # once the position is in, how long a frame waits for the attitude [s]
_REPORT_PATIENCE = 8.0  # for a vehicle that has said nothing of its health [s]
_COASTING = (0.4, 0.4, 0.0)  # how long a vehicle told to land keeps its speed, on each axis [s]
_SLOWEST_DESCENT, _LANDING_MARGIN = 0.3, 20.0  # [m/s], [s]


class GroundStation:
    def __init__(
        self,
        settings: StationSettings,
        clock: Clock,
        opener: Callable[[Endpoint], Port] = open_port,
    ) -> None:
        self.unlanded: list[int] = []  # after `close`, drones that were not seen to land
        self._settings = settings
        self._clock = clock
        self._opener = opener
        self._team: list[Director] = []
        self._logbook = Logbook((), settings)
        self._resources = ExitStack()
        self._attended_at = clock.now()  # when the mission last waited for us

    def start(self, setup: FleetSetup) -> FlightState:
        self._settings.check_team(len(setup.stations))
        self._folder, self._airspace = setup.folder, airspace_of(setup.settings)
        self._fence = Fence.around(setup.arena, setup.stations[:, 2])
        self._stations = setup.stations.copy()
        self._open_links(setup)
        self._connect()
        self._check(setup.settings.arena.centre if setup.settings else None)
        for director in self._team:
            director.take_off()
        # No drone moves sideways before all are at their own altitudes.
        self._require(lambda director: director.climbed, "takeoff_timeout")
        self._assign(self._stations, self._clock.now(), 1.0)
        self._require(lambda director: director.phase is Phase.FLYING, "takeoff_timeout")
        self._epoch = self._clock.now()
        self._mission_clock = MissionClock(self._epoch)
        for remote in self._remotes:
            remote.link.blackouts.epoch = self._epoch
        return self.advance(0.0)

    def stations(self) -> FloatArray:
        return self._stations.copy()

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        if not np.isfinite(ends).all():
            raise RunError(f"A leg ends at no finite place: {ends.tolist()}.")
        if self._hung:  # the vehicles hold, and the plan counts on them
            resumed = (Phase.FLYING, Phase.DOWN)
            ours = [d for d in self._team if not d.remote.authority.with_pilot]
            self._wait(lambda: all(d.phase in resumed for d in ours), self._settings.lost_timeout)
        self._attended_at = self._clock.now()
        starts, pace = self._stations, self._pace
        begins = self._clock.now() + max(remote.sync.delay for remote in self._remotes)
        self._assign(self._fence.nearest(ends), begins, duration / pace)
        return Legs(starts, self.stations(), self._mission_clock.set_pace(begins, pace), duration)

    def advance(self, time: float) -> FlightState:
        moment, remotes = self._mission_clock.wall_time(time), self._remotes
        self._wait(lambda: self._has_reached(moment))
        offsets, velocities = np.stack([r.positions.at(moment) for r in remotes], axis=1)
        positions = offsets + [remote.origin for remote in remotes]
        angles = [remote.attitudes.at(moment)[0] for remote in remotes]
        available = [d.phase is Phase.FLYING and d.flying_since <= moment for d in self._team]
        rotations = Rotation.from_euler("xyz", angles).as_matrix()
        return FlightState(time, positions, velocities / self._pace, rotations, np.array(available))

    def cut_motors(self, drone: int) -> None:
        """A vehicle that may be real lands instead."""
        if self._settings.may_be_real(drone):
            self._team[drone].land()
        else:
            self._team[drone].stop_motors()

    def close(self) -> None:
        with self._resources:
            if self._team:
                try:
                    self._land()
                finally:
                    team, self._team = self._team, []
                    aloft = (d.launched and d.phase is not Phase.DOWN for d in team)
                    self.unlanded = [drone for drone, up in enumerate(aloft) if up]
                    if self._folder is not None:
                        self._logbook.write(self._folder)

    def idle(self) -> None:
        """One tick while the mission is busy with something else."""
        self._tick(paused=self._hung)

    @property
    def _remotes(self) -> list[Remote]:
        return [director.remote for director in self._team]

    @property
    def _hung(self) -> bool:
        return self._clock.now() - self._attended_at > self._settings.hang_timeout

    @property
    def _pace(self) -> float:
        """Of the slowest autopilot's clock. Simulated firmware falls behind on a busy machine."""
        return min([1.0, *(remote.sync.speed for remote in self._remotes)])

    def _open_links(self, setup: FleetSetup) -> None:
        settings, now, tlog = self._settings, self._clock.now(), None
        if setup.folder is not None:  # unbuffered, so that the log is whole up to any crash
            tlog = self._resources.enter_context((setup.folder / TLOG_FILE).open("wb", buffering=0))
        places, team = origins_of(settings.origins, setup.stations), list[Director]()
        barred = partial(obstruction, team, self._airspace)
        for drone, rng in enumerate(setup.rng.spawn(len(places))):
            port = self._opener(settings.endpoint(drone))
            link = Link(port, STATION_IDENTITY, settings.link, drone, rng, tlog)
            self._resources.callback(link.close)
            system = settings.system_ids[drone] if settings.system_ids else None
            remote = Remote(link, places[drone], system, now)
            team.append(Director(remote, setup.stations[drone, 2], self._fence, settings, barred))
        self._team, self._logbook = team, Logbook(team, settings)

    def _connect(self) -> None:
        deadline = self._clock.now() + self._settings.connect_timeout
        self._require(lambda director: director.phase is Phase.READY, "connect_timeout")
        patience = self._clock.now() + _REPORT_PATIENCE

        def settled(remote: Remote) -> bool:
            mute = remote.health.estimator_fault is None and self._clock.now() > patience
            return mute or preflight.is_settled(remote)

        self._wait(lambda: all(map(settled, self._remotes)), deadline - self._clock.now())

    def _check(self, centre: tuple[float, float] | None) -> None:
        settings, remotes = self._settings, self._remotes
        if centre is not None:
            origins.place_by_gps(remotes, Site(*centre), typed=settings.origins is not None)
        pads = np.array([remote.position[:2] for remote in remotes])
        preflight.check_places(pads, self._stations, self._fence, self._airspace)
        findings = [
            *preflight.findings(remotes, self._fence, settings.battery_reserve),
            *(origins.disagreements(remotes) if centre is None else ()),
        ]
        if findings and any(map(settings.may_be_real, range(len(remotes)))):
            raise RunError("\n".join([*findings, "The preflight check failed: nobody was armed."]))
        for finding in findings:
            self._logbook.warn(finding)

    def _assign(self, ends: FloatArray, start_time: float, duration: float) -> None:
        for director, start, end in zip(self._team, self._stations, ends, strict=True):
            director.leg = Legs(start, end, start_time, duration)
        self._stations = ends

    def _has_reached(self, moment: float) -> bool:
        """Whether telemetry covers `moment`. The mission stands still while nobody is heard."""
        return (
            self._still_heard()
            and self._clock.now() >= moment
            and all(
                remote.positions.end >= moment
                and max(remote.attitudes.end, remote.positions.end - _ATTITUDE_PATIENCE) >= moment
                for remote in (d.remote for d in self._team if d.phase is Phase.FLYING)
            )
        )

    def _still_heard(self) -> bool:
        """Whether any vehicle is heard. Raises when all have been silent for too long."""
        silence = self._clock.now() - max(remote.heard_at for remote in self._remotes)
        if self._settings.lost_timeout < silence < math.inf:
            raise RunError(
                f"No vehicle has been heard for {silence:.0f} s: the autopilot has stopped, or "
                "the link is down."
            )
        return silence <= self._settings.silence_timeout

    def _land(self) -> None:
        flying = [d for d in self._team if d.phase in (Phase.FLYING, Phase.JOINING)]
        stops = [d.remote.position + d.remote.velocity * _COASTING for d in flying]
        spots = landing_spots(np.reshape(stops, (-1, 3)), self._fence, self._airspace)
        aside = {
            director: spot
            for director, stop, spot in zip(flying, stops, spots, strict=True)
            if not np.array_equal(stop, spot)
        }
        for director in self._team:
            if director.phase is not Phase.DOWN:
                director.land(aside.get(director))

        def settled(director: Director) -> bool:
            remote = director.remote
            if director.phase is Phase.DOWN or not director.launched:
                return True
            landing = remote.authority.status.mode == remote.firmware_known.land
            gone = self._clock.now() > remote.heard_at + self._settings.lost_timeout
            return gone or (remote.authority.with_pilot and remote.armed and not landing)

        descent = self._fence.high[2] / _SLOWEST_DESCENT + _LANDING_MARGIN
        self._wait(lambda: all(map(settled, self._team)), descent / self._pace)

    def _require(self, done: Callable[[Director], bool], timeout: str) -> None:
        """The team goes on without a drone that is with its pilot, or has long been out."""
        seconds = getattr(self._settings, timeout)

        def awaited() -> list[int]:
            long_ago = self._clock.now() - self._settings.lost_timeout
            return [
                drone
                for drone, d in enumerate(self._team)
                if not (done(d) or self._logbook.absent_since[drone] < long_ago)
                and not (d.launched and (d.remote.authority.with_pilot or d.barred))
                and d.phase not in (Phase.LANDING, Phase.DOWN)
            ]

        self._wait(lambda: self._still_heard() and not awaited(), seconds / self._pace)
        if (late := awaited()) or not any(map(done, self._team)):
            drone = late[0] if late else 0
            endpoint = self._settings.endpoint(drone)
            fault = (
                f"is not ready (vehicle.{timeout}={seconds:g})" if late else "is out, as all are"
            )
            cause = trouble(self._team[drone], endpoint.scheme)
            raise RunError(f"Drone {drone} at {endpoint} {fault}: {cause}")

    def _wait(self, done: Callable[[], bool], timeout: float = math.inf) -> None:
        deadline = self._clock.now() + timeout
        self._attended_at = self._clock.now()
        while not done() and self._clock.now() < deadline:
            self._tick(paused=False)
            self._attended_at = self._clock.now()

    def _tick(self, paused: bool) -> None:
        self._clock.sleep(TICK)
        now = self._clock.now()
        for director in self._team:
            director.tick(now, paused)
        self._logbook.watch(now)
