"""What fleets that are stepped in this process share: the clock, legs, wind and the watch."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from contextlib import ExitStack

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles import crazyflie as cf
from sim.vehicles.air import Air, is_calm
from sim.vehicles.airframes import CRAZYFLIE
from sim.vehicles.fleet import FleetSetup, FlightState
from sim.vehicles.kinematics import Kinematics
from sim.vehicles.legs import Legs, Setpoints
from sim.vehicles.watch import check_clearance, check_control

_SETTLING_STEPS = 3 * cf.PHYSICS_RATE  # of hover before the clock starts, to lean into a wind
_WATCH_STEPS = cf.PHYSICS_RATE  # the most that pass between two checks


class SimulatedFleet(ABC):
    """A `Fleet` whose flight does not depend on the times at which it is looked at."""

    airframe = CRAZYFLIE
    _stride = 1  # physics steps that can only be taken together

    def __init__(self) -> None:
        self._cleanup = ExitStack()

    def start(self, setup: FleetSetup) -> FlightState:
        self.close()
        stations = np.array(setup.stations, dtype=float)
        self._air = Air(setup.wind, len(stations), 1 / cf.CONTROL_RATE, setup.rng)
        self._running = np.ones(len(stations), dtype=bool)
        self._legs = Legs(stations, stations, 0.0, 1.0)
        self._time = 0.0
        self._steps = 0 if is_calm(setup.wind) else -_SETTLING_STEPS
        self._launch(stations)
        return self.advance(0.0)

    def stations(self) -> FloatArray:
        return self._legs.ends.copy()

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        """A drone whose motors are cut keeps its last station."""
        starts = self._legs.ends
        ends = np.where(self._running[:, None], ends, starts)
        self._legs = Legs(starts, ends, self._time, duration)
        return self._legs

    def advance(self, time: float) -> FlightState:
        last_step = math.floor(time * cf.PHYSICS_RATE / self._stride + 1e-6) * self._stride
        while self._steps < last_step:
            self._fly_until(min(last_step, self._steps + _WATCH_STEPS))
        self._time = time
        state = self._state()
        positions = state.positions + state.velocities * (time - self._steps / cf.PHYSICS_RATE)
        return FlightState(
            time, positions, state.velocities.copy(), state.world_from_body, self._running.copy()
        )

    def cut_motors(self, drone: int) -> None:
        self._running[drone] = False

    def close(self) -> None:
        self._cleanup.close()

    def _fly_until(self, last_step: int) -> None:
        paths, wanted = [], []
        while True:
            setpoints = self._legs.at(self._steps / cf.PHYSICS_RATE)
            paths.append(self._state().positions)
            wanted.append(setpoints.positions)
            if self._steps == last_step:
                break
            phase = self._steps % cf.STEPS_PER_CONTROL
            if phase == 0:
                self._control(setpoints, self._air.blow())
            steps = min(cf.STEPS_PER_CONTROL - phase, last_step - self._steps)
            self._step(steps)
            self._steps += steps
        drones, time = np.flatnonzero(self._running), max(last_step / cf.PHYSICS_RATE, 0.0)
        flown = np.array(paths)[:, drones]
        check_control(drones, flown, np.array(wanted)[:, drones], time, self.airframe)
        check_clearance(drones, flown, time, self.airframe)

    @abstractmethod
    def _launch(self, stations: FloatArray) -> None:
        """Create the drones, level and at rest, and tell `_cleanup` how to release them."""

    @abstractmethod
    def _state(self) -> Kinematics: ...

    @abstractmethod
    def _control(self, setpoints: Setpoints, wind: FloatArray) -> None:
        """Choose the rotor speeds for the next control period."""

    @abstractmethod
    def _step(self, steps: int) -> None: ...
