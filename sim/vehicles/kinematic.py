"""`vehicle=kinematic`: drones that are exactly where their legs want them."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles.fleet import FleetSetup, FlightState
from sim.vehicles.legs import Legs

_GRAVITY = 9.8  # [m/s^2]


class KinematicFleet:
    """They stay level, feel no wind and pass through each other. A stopped one drops straight."""

    def start(self, setup: FleetSetup) -> FlightState:
        stations = np.array(setup.stations, dtype=float)
        self._legs = Legs(stations, stations, 0.0, 1.0)
        self._level = np.tile(np.eye(3), (len(stations), 1, 1))
        self._running = np.ones(len(stations), dtype=bool)
        self._stopped: dict[int, tuple[float, FloatArray]] = {}  # when [s] and where [m]
        return self.advance(0.0)

    def stations(self) -> FloatArray:
        return self._legs.ends.copy()

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        starts = self._legs.ends
        ends = np.where(self._running[:, None], ends, starts)
        self._legs = Legs(starts, ends, self._time, duration)
        return self._legs

    def advance(self, time: float) -> FlightState:
        self._time = time
        wanted = self._legs.at(time)
        positions, velocities = wanted.positions, wanted.velocities
        for drone, (since, (x, y, z)) in self._stopped.items():
            speed = _GRAVITY * (time - since)
            height = max(z - speed * (time - since) / 2, 0.0)
            positions[drone], velocities[drone] = (x, y, height), (0, 0, -speed * (height > 0))
        return FlightState(time, positions, velocities, self._level, self._running.copy())

    def cut_motors(self, drone: int) -> None:
        self._running[drone] = False
        self._stopped.setdefault(drone, (self._time, self._legs.at(self._time).positions[drone]))

    def close(self) -> None:
        pass
