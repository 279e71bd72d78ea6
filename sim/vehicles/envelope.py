"""The legs and winds that a vehicle can fly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sim.errors import InputError
from sim.settings import Wind
from sim.vehicles import crazyflie as cf
from sim.vehicles.legs import PEAK_SPEED, Legs

_GUST_SIGMAS = 2.0  # gusts count as this many standard deviations of steady wind
_DRAG_RATE = 4 * cf.HOVER_RPM * float(cf.ROTOR_DRAG[0]) / cf.MASS  # at hover [1/s]
_PEAK_JERK = 60.0  # of a leg of length 1 and duration 1


@dataclass(frozen=True)
class Envelope:
    speed: float  # over the ground [m/s]
    acceleration: float  # horizontal, with that which overcomes drag [m/s^2]
    jerk: float  # which sets how fast the drone must tilt [m/s^3]

    def check(self, length: float, duration: float, wind: Wind) -> None:
        """Raise `InputError` unless such a leg can be flown straight into the wind."""
        headwind = math.hypot(*wind.steady) + _GUST_SIGMAS * wind.gust
        if not self._allows(length, duration, 0.0):
            enough = duration
            while not self._allows(length, enough, 0.0):
                enough *= 1.01
            raise InputError(
                f"leg.length={length:g} in leg.duration={duration:g} is too fast for this "
                f"vehicle: choose a shorter leg, or leg.duration={math.ceil(enough * 10) / 10:g} "
                "or more."
            )
        if not self._allows(length, duration, headwind):
            winds = np.arange(0.0, cf.TOP_AIRSPEED, 0.1)
            most = max(speed for speed in winds if self._allows(length, duration, speed))
            x, y = wind.steady
            raise InputError(
                f"wind.steady=[{x:g}, {y:g}] with wind.gust={wind.gust:g} is too strong for "
                f"leg.length={length:g} in leg.duration={duration:g}: keep the steady speed plus "
                f"{_GUST_SIGMAS:g} times the gust to {most:.1f} m/s, or fly slower legs."
            )

    def _allows(self, length: float, duration: float, headwind: float) -> bool:
        peak = PEAK_SPEED * length / duration
        if peak > self.speed or peak + headwind > cf.TOP_AIRSPEED:
            return False
        leg = Legs(np.zeros((1, 3)), np.full((1, 3), length), 0.0, duration)
        for time in np.linspace(0.0, duration / 2, 26):  # drag helps in the braking half
            setpoint = leg.at(time)
            speed = setpoint.velocities[0, 0]
            drag = _DRAG_RATE * (speed + headwind) + cf.DAMPING * (1 + speed) * speed
            if setpoint.accelerations[0, 0] + drag > self.acceleration:
                return False
        return _PEAK_JERK * length / duration**3 <= self.jerk
