"""The legs and winds that a vehicle can fly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sim.errors import InputError
from sim.settings import Wind
from sim.vehicles.airframes import CRAZYFLIE, Airframe
from sim.vehicles.legs import PEAK_SPEED, Legs

_GUST_SIGMAS = 2.0  # gusts count as this many standard deviations of steady wind
_PEAK_JERK = 60.0  # of a leg of length 1 and duration 1


@dataclass(frozen=True)
class Envelope:
    speed: float  # over the ground [m/s]
    acceleration: float  # horizontal, with that which overcomes drag [m/s^2]
    jerk: float  # which sets how fast the drone must tilt [m/s^3]
    airframe: Airframe = CRAZYFLIE

    def check(self, length: float, duration: float, wind: Wind) -> None:
        """Raise `InputError` unless such a leg can be flown straight into the wind."""
        headwind = math.hypot(*wind.steady) + _GUST_SIGMAS * wind.gust
        if not self._allows(length, duration, 0.0):
            enough = self.least_duration(length, duration)
            raise InputError(
                f"leg.length={length:g} in leg.duration={duration:g} is too fast for this "
                f"vehicle: choose a shorter leg, or leg.duration={math.ceil(enough * 10) / 10:g} "
                "or more."
            )
        if not self._allows(length, duration, headwind):
            winds = np.arange(0.0, self.airframe.top_airspeed, 0.1)
            most = max(speed for speed in winds if self._allows(length, duration, speed))
            x, y = wind.steady
            raise InputError(
                f"wind.steady=[{x:g}, {y:g}] with wind.gust={wind.gust:g} is too strong for "
                f"leg.length={length:g} in leg.duration={duration:g}: keep the steady speed plus "
                f"{_GUST_SIGMAS:g} times the gust to {most:.1f} m/s, or fly slower legs."
            )

    def least_duration(self, length: float, at_least: float, headwind: float = 0.0) -> float:
        """The shortest time [s] for such a leg, to within 1%. The wind must allow a slow one."""
        duration = at_least
        while not self._allows(length, duration, headwind):
            duration *= 1.01
        return duration

    def _allows(self, length: float, duration: float, headwind: float) -> bool:
        airframe, peak = self.airframe, PEAK_SPEED * length / duration
        if peak > self.speed or peak + headwind > airframe.top_airspeed:
            return False
        drag_rate = 4 * airframe.hover_rpm * airframe.rotor_drag[0] / airframe.mass  # [1/s]
        leg = Legs(np.zeros((1, 3)), np.full((1, 3), length), 0.0, duration)
        for time in np.linspace(0.0, duration / 2, 26):  # drag helps in the braking half
            setpoint = leg.at(time)
            speed = setpoint.velocities[0, 0]
            drag = drag_rate * (speed + headwind) + airframe.damping * (1 + speed) * speed
            if setpoint.accelerations[0, 0] + drag > self.acceleration:
                return False
        return _PEAK_JERK * length / duration**3 <= self.jerk
