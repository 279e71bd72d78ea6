"""`vehicle=bullet`: our own bodies under our own controller."""

from __future__ import annotations

import math
from typing import Annotated, Literal

from perception.arrays import FloatArray
from sim.settings import Wind
from sim.typed import Between
from sim.vehicles import crazyflie as cf
from sim.vehicles.airframes import AIRFRAMES
from sim.vehicles.bodies import Bodies
from sim.vehicles.controller import Controller
from sim.vehicles.envelope import Envelope
from sim.vehicles.kinematics import Kinematics
from sim.vehicles.legs import Setpoints
from sim.vehicles.simulated import SimulatedFleet

_USABLE = 0.9  # share of each limit that a leg may take; the rest corrects errors


class BulletFleet(SimulatedFleet):
    def __init__(
        self,
        max_speed: float | None = None,
        max_tilt: Annotated[float, Between(0.1, 0.8)] = 0.6,
        airframe: Literal["crazyflie", "x500"] = "crazyflie",
    ) -> None:
        super().__init__()
        self.airframe = AIRFRAMES[airframe]
        self._max_speed = self.airframe.max_speed if max_speed is None else max_speed
        self._max_tilt = max_tilt
        Between(0.1, round(self.airframe.top_airspeed, 1)).check(self._max_speed, "max_speed")

    @property
    def envelope(self) -> Envelope:
        speed, acceleration = self._max_speed, cf.GRAVITY * math.tan(self._max_tilt)
        return Envelope(
            _USABLE * speed, _USABLE * acceleration, self.airframe.max_jerk, self.airframe
        )

    def check(self, length: float, duration: float, wind: Wind) -> None:
        self.envelope.check(length, duration, wind)

    def _launch(self, stations: FloatArray) -> None:
        self._bodies = Bodies(stations, self.airframe)
        self._cleanup.callback(self._bodies.close)
        self._controller = Controller(len(stations), self._max_speed, self._max_tilt, self.airframe)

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
