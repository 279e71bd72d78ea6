"""Learns how far a PX4 trails its legs, and asks for the acceleration that makes up for it."""

from __future__ import annotations

from dataclasses import replace

from perception.arrays import FloatArray
from sim.vehicles.legs import Setpoints

_STIFFNESS = 0.95 * 1.8  # MPC_XY_P times MPC_XY_VEL_P_ACC, as shipped [1/s^2]
_MOST_RATE = 1.2  # [1/s]
_MOST_PUSH = 3.5  # on each axis [m/s^2]
_FIRST_WEIGHT, _MOST_WEIGHT = 4.0, 100.0  # squared speed times time; a leg in the field has 26
_LONGEST_STEP = 0.25  # [s]


class Drag:
    """PX4's controller knows no drag, so at velocity v it trails by (rate v) / stiffness.

    `rate` is fitted by recursive least squares to the lag that is left. It only ever pushes along
    the leg, and not at all in a hover.
    """

    def __init__(self) -> None:
        self.rate = 0.0  # deceleration for each unit of speed [1/s]
        self._weight = _FIRST_WEIGHT
        self._time = 0.0

    def learn(self, time: float, wanted: Setpoints, position: FloatArray) -> None:
        step, self._time = min(time - self._time, _LONGEST_STEP), time
        velocity, lag = wanted.velocities[:2], (wanted.positions - position)[:2]
        self._weight = min(self._weight + step * float(velocity @ velocity), _MOST_WEIGHT)
        change = _STIFFNESS * step * float(lag @ velocity) / self._weight
        self.rate = min(max(self.rate + change, 0.0), _MOST_RATE)

    def offset(self, wanted: Setpoints) -> Setpoints:
        push = (self.rate * wanted.velocities * (1, 1, 0)).clip(-_MOST_PUSH, _MOST_PUSH)
        return replace(wanted, accelerations=wanted.accelerations + push)
