"""The ground station: a `Fleet` that does its work, in one thread, whenever it is waiting."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack

import numpy as np
from scipy.spatial.transform import Rotation

from perception.arrays import FloatArray
from sim.errors import RunError
from sim.vehicles.fleet import FleetSetup, FlightState
from sim.vehicles.legs import Legs
from sim.vehicles.mavlink.clock import Clock
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.fence import Fence, landing_spots
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.logbook import TLOG_FILE, trouble, write_link_summary
from sim.vehicles.mavlink.pilot import Phase, Pilot
from sim.vehicles.mavlink.ports import Port, open_port
from sim.vehicles.mavlink.preflight import check_before_flight
from sim.vehicles.mavlink.remote import STATION_IDENTITY, Remote
from sim.vehicles.mavlink.settings import StationSettings, origins_of

TICK = 0.01  # [s]
_ATTITUDE_PATIENCE = 0.2  # once the position is in, how long a frame waits for the attitude [s]
_COASTING = (0.4, 0.4, 0.0)  # how long a vehicle told to land keeps its speed, on each axis [s]
_LEAST_LANDING_EFFORT = 2.0  # even a silent vehicle may be listening [s]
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
        self._pilots: list[Pilot] = []
        self._resources = ExitStack()
        self._epoch = math.inf  # when the mission clock reads 0
        self._attended_at = clock.now()  # when the mission last waited for us

    def start(self, setup: FleetSetup) -> FlightState:
        settings = self._settings
        settings.check_team(len(setup.stations))
        self._folder = setup.folder
        self._fence = Fence.around(setup.arena, setup.stations[:, 2])
        self._stations = setup.stations.copy()
        self._open_links(setup)
        self._require(lambda pilot: pilot.phase is Phase.READY, "connect_timeout")
        for drone, pilot in enumerate(self._pilots):
            check_before_flight(drone, pilot.remote, self._fence, settings.endpoint(drone))
        for pilot in self._pilots:
            pilot.take_off()
        # No drone moves sideways before all are at their own altitudes.
        self._require(lambda pilot: pilot.hovering, "takeoff_timeout")
        self._assign(self._stations, self._clock.now(), 1.0)
        self._require(lambda pilot: pilot.phase is Phase.FLYING, "takeoff_timeout")
        self._epoch = self._clock.now()
        for pilot in self._pilots:
            pilot.remote.link.blackouts.epoch = self._epoch
        return self.advance(0.0)

    def stations(self) -> FloatArray:
        return self._stations.copy()

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        if not np.isfinite(ends).all():
            raise RunError(f"A leg ends at no finite place: {ends.tolist()}.")
        if self._hung:  # the vehicles hold, and the plan counts on them
            self._wait(lambda: self._all(Phase.FLYING, Phase.DOWN), self._settings.lost_timeout)
        self._attended_at = self._clock.now()
        lead = max(pilot.remote.sync.delay for pilot in self._pilots)
        starts, start_time = self._stations, self._clock.now() + lead
        self._assign(self._fence.nearest(ends), start_time, duration)
        return Legs(starts, self.stations(), start_time - self._epoch, duration)

    def advance(self, time: float) -> FlightState:
        moment = self._epoch + time
        self._wait(lambda: self._has_reached(moment))
        remotes = [pilot.remote for pilot in self._pilots]
        positions, velocities = np.stack([r.positions.at(moment) for r in remotes], axis=1)
        angles = [remote.attitudes.at(moment)[0] for remote in remotes]
        available = [p.phase is Phase.FLYING and p.flying_since <= moment for p in self._pilots]
        rotations = Rotation.from_euler("xyz", angles).as_matrix()
        return FlightState(time, positions, velocities, rotations, np.array(available))

    def cut_motors(self, drone: int) -> None:
        """A vehicle beyond loopback may be real, so it lands instead."""
        if self._settings.endpoint(drone).is_loopback:
            self._pilots[drone].stop_motors()
        else:
            self._pilots[drone].land()

    def close(self) -> None:
        with self._resources:
            if self._pilots:
                try:
                    self._land()
                finally:
                    pilots, self._pilots = self._pilots, []
                    self.unlanded = [i for i, p in enumerate(pilots) if p.phase is not Phase.DOWN]
                    write_link_summary(self._folder, pilots, self._settings)

    def idle(self) -> None:
        """One tick while the mission is busy with something else."""
        self._tick(paused=self._hung)

    @property
    def _hung(self) -> bool:
        return self._clock.now() - self._attended_at > self._settings.hang_timeout

    def _open_links(self, setup: FleetSetup) -> None:
        settings, now = self._settings, self._clock.now()
        # Unbuffered, so that the log is whole up to the moment of any crash.
        tlog = self._resources.enter_context((setup.folder / TLOG_FILE).open("wb", buffering=0))
        origins = origins_of(settings.origins, setup.stations)
        for drone, rng in enumerate(setup.rng.spawn(len(origins))):
            port = self._opener(settings.endpoint(drone))
            link = Link(port, STATION_IDENTITY, settings.link, drone, rng, tlog)
            self._resources.callback(link.close)
            system = settings.system_ids[drone] if settings.system_ids else None
            remote = Remote(link, origins[drone], system, now)
            self._pilots.append(Pilot(remote, setup.stations[drone, 2], self._fence, settings))

    def _assign(self, ends: FloatArray, start_time: float, duration: float) -> None:
        for pilot, start, end in zip(self._pilots, self._stations, ends, strict=True):
            pilot.leg = Legs(start, end, start_time, duration)
        self._stations = ends

    def _has_reached(self, moment: float) -> bool:
        """Whether telemetry covers `moment`. The mission stands still while nobody is heard."""
        return (
            self._still_heard()
            and self._clock.now() >= moment
            and all(
                remote.positions.end >= moment
                and max(remote.attitudes.end, remote.positions.end - _ATTITUDE_PATIENCE) >= moment
                for remote in (p.remote for p in self._pilots if p.phase is Phase.FLYING)
            )
        )

    def _still_heard(self) -> bool:
        """Whether any vehicle is heard. Raises when all have been silent for too long."""
        silence = self._clock.now() - max(pilot.remote.heard_at for pilot in self._pilots)
        if self._settings.lost_timeout < silence < math.inf:
            raise RunError(
                f"No vehicle has been heard for {silence:.0f} s: the autopilot has stopped, or "
                "the link is down."
            )
        return silence <= self._settings.silence_timeout

    def _land(self) -> None:
        flying = [p for p in self._pilots if p.phase in (Phase.FLYING, Phase.JOINING)]
        stops = [p.remote.position + p.remote.velocity * _COASTING for p in flying]
        spots = landing_spots(np.reshape(stops, (-1, 3)), self._fence)
        aside = {
            pilot: spot
            for pilot, stop, spot in zip(flying, stops, spots, strict=True)
            if not np.array_equal(stop, spot)
        }
        for pilot in self._pilots:
            if pilot.phase is not Phase.DOWN:
                pilot.land(aside.get(pilot))
        least = self._clock.now() + _LEAST_LANDING_EFFORT

        def settled(pilot: Pilot) -> bool:
            now = self._clock.now()
            gone = now > max(least, pilot.remote.heard_at + self._settings.lost_timeout)
            return pilot.phase is Phase.DOWN or gone

        descent = self._fence.high[2] / _SLOWEST_DESCENT + _LANDING_MARGIN
        self._wait(lambda: all(map(settled, self._pilots)), descent)

    def _all(self, *phases: Phase) -> bool:
        return all(pilot.phase in phases for pilot in self._pilots)

    def _require(self, done: Callable[[Pilot], bool], timeout: str) -> None:
        seconds = getattr(self._settings, timeout)
        self._wait(lambda: self._still_heard() and all(map(done, self._pilots)), seconds)
        for drone, pilot in enumerate(self._pilots):
            if not done(pilot):
                raise RunError(
                    f"Drone {drone} at {self._settings.endpoint(drone)} is not ready "
                    f"(vehicle.{timeout}={seconds:g}): {trouble(pilot)}"
                )

    def _wait(self, done: Callable[[], bool], timeout: float = math.inf) -> None:
        deadline = self._clock.now() + timeout
        self._attended_at = self._clock.now()
        while not done() and self._clock.now() < deadline:
            self._tick(paused=False)
            self._attended_at = self._clock.now()

    def _tick(self, paused: bool) -> None:
        self._clock.sleep(TICK)
        now = self._clock.now()
        for pilot in self._pilots:
            pilot.tick(now, paused)
