"""The interface between the mission and whatever flies it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from sim.settings import Settings, Wind
from sim.vehicles.legs import Legs


@dataclass(frozen=True)
class FleetSetup:
    """What a fleet is told before it flies."""

    stations: FloatArray  # (n, 3) where each drone hovers at time 0 [m]
    arena: Box
    wind: Wind
    rng: np.random.Generator
    folder: Path | None  # the run's folder, for the fleet's own logs; None keeps none
    settings: Settings | None = None  # of the whole mission


@dataclass(frozen=True)
class FlightState:
    """The whole team at one instant."""

    time: float  # mission clock [s]
    positions: FloatArray  # (n, 3) world frame [m]
    velocities: FloatArray  # (n, 3) world frame [m/s]
    world_from_body: FloatArray  # (n, 3, 3) rotations
    available: BoolArray  # (n,) false for a drone that has crashed or is silent


class Fleet(Protocol):
    """A team of quadrotors. Methods raise `RunError` when the flight cannot go on."""

    def start(self, setup: FleetSetup) -> FlightState:
        """Bring every drone to its station; the mission clock starts there, at 0."""

    def stations(self) -> FloatArray:
        """Where each drone's next leg will start, (n, 3) [m]."""

    def follow(self, ends: FloatArray, duration: float) -> Legs:
        """Start legs from the stations to `ends`, (n, 3). The result says when they start."""

    def advance(self, time: float) -> FlightState:
        """Fly, or wait, until `time` on the mission clock, and give the state at that time."""

    def cut_motors(self, drone: int) -> None:
        """Stop one drone's rotors for good."""

    def close(self) -> None:
        """Land if need be, and let go of everything. Safe at any point, and more than once."""
