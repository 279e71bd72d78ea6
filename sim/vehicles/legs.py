"""Straight, minimum-jerk legs that start and end at rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from perception.arrays import FloatArray
from perception.compiled import compiled

PEAK_SPEED = 15 / 8  # of a leg of length 1 and duration 1


def progress(phase: FloatArray) -> FloatArray:
    """Share of a leg's length flown after each share of its duration."""
    s = np.clip(phase, 0.0, 1.0)
    return s**3 * (10 - 15 * s + 6 * s**2)


@dataclass(frozen=True)
class Setpoints:
    positions: FloatArray  # (n, 3) [m]
    velocities: FloatArray  # (n, 3) [m/s]
    accelerations: FloatArray  # (n, 3) [m/s^2]


@dataclass(frozen=True)
class Legs:
    """One leg for each drone, all flown in the same interval."""

    starts: FloatArray  # (n, 3) [m]
    ends: FloatArray  # (n, 3) [m]
    start_time: float  # mission clock [s]
    duration: float  # [s]

    def at(self, time: float) -> Setpoints:
        states, phase = np.empty((3, *self.starts.shape)), (time - self.start_time) / self.duration
        along_legs(self.starts, self.ends, phase, self.duration, states)
        return Setpoints(states[0], states[1], states[2])


@compiled
def along_legs(
    starts: FloatArray, ends: FloatArray, phase: float, duration: float, states: FloatArray
) -> None:
    """Fill `states`, (3, n, 3), with the positions, velocities and accelerations at this phase."""
    s, span = min(max(phase, 0.0), 1.0), ends - starts
    states[0] = starts + span * (s**3 * (10 - 15 * s + 6 * s**2))
    states[1] = span * (30 * s**2 * (1 - s) ** 2 / duration)
    states[2] = span * (60 * s * (1 - s) * (1 - 2 * s) / duration**2)
