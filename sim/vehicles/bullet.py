"""`vehicle=bullet`: our own bodies under our own controller."""

from __future__ import annotations

import math
from typing import Annotated

from perception.arrays import FloatArray
from sim.settings import Wind
from sim.typed import Between
from sim.vehicles import crazyflie as cf
from sim.vehicles.bodies import Bodies
from sim.vehicles.controller import Controller
from sim.vehicles.envelope import Envelope
from sim.vehicles.kinematics import Kinematics
from sim.vehicles.legs import Setpoints
from sim.vehicles.simulated import SimulatedFleet

_USABLE = 0.9  # share of each limit that a leg may take; the rest corrects errors
_MAX_JERK = 30.0  # [m/s^3]


class BulletFleet(SimulatedFleet):
    def __init__(
        self,
        max_speed: Annotated[float, Between(0.1, 8.3)] = 8.0,
        max_tilt: Annotated[float, Between(0.1, 0.8)] = 0.6,
    ) -> None:
        super().__init__()
        self._max_speed, self._max_tilt = max_speed, max_tilt

    def check(self, length: float, duration: float, wind: Wind) -> None:
        acceleration = cf.GRAVITY * math.tan(self._max_tilt)
        envelope = Envelope(_USABLE * self._max_speed, _USABLE * acceleration, _MAX_JERK)
        envelope.check(length, duration, wind)

    def _launch(self, stations: FloatArray) -> None:
        self._bodies = Bodies(stations)
        self._cleanup.callback(self._bodies.close)
        self._controller = Controller(len(stations), self._max_speed, self._max_tilt)

    def _state(self) -> Kinematics:
        return self._bodies.state()

    def _control(self, setpoints: Setpoints, wind: FloatArray) -> None:
        rpm = self._controller.rpm(
            self._bodies.state(),
            setpoints.positions,
            setpoints.velocities,
            setpoints.accelerations,
            self._running,
        )
        self._bodies.drive(rpm, wind)

    def _step(self, steps: int) -> None:
        self._bodies.step(steps)
