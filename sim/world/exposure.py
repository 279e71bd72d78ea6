"""Motion blur: the mean of several images, taken while the shutter is open."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from perception.arrays import FloatArray
from perception.camera import Camera
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState

_MAX_INSTANTS = 24  # in one exposure; a longer smear has steps of more than a pixel


class Exposure:
    """Targets' velocities and drones' turns are taken from the frame before."""

    def __init__(self, settings: Settings) -> None:
        self._seconds = settings.camera.exposure
        self._stabilised = settings.camera.stabilised
        self._target_height = settings.scene.target_height
        self._last: tuple[FlightState, TargetState] | None = None
        self._velocities = np.zeros((0, 2))  # of the targets [m/s]
        self._spins = np.zeros((0, 3))  # of the drones, world frame [rad/s]

    def instants(
        self, flight: FlightState, targets: TargetState, camera: Camera, number: int
    ) -> Iterator[tuple[FlightState, TargetState]]:
        """The world at even steps around now, in each of which the picture moves a pixel."""
        self._follow(flight, targets)
        speed, spin = float(np.hypot(*self._velocities.T).max(initial=0.0)), np.zeros(3)
        if number < len(flight.positions):
            speed += float(np.linalg.norm(flight.velocities[number]))
            spin = spin if self._stabilised else self._spins[number]
        sweep = speed / max(camera.position[2] - self._target_height, 1e-3) + np.linalg.norm(spin)
        smear = self._seconds * camera.focal_length * float(sweep)  # [px]
        count = min(max(math.ceil(smear), 1), _MAX_INSTANTS)
        for offset in self._seconds * ((np.arange(count) + 0.5) / count - 0.5):
            turned = flight.world_from_body
            if spin.any():
                turned = turned.copy()
                turned[number] = cv2.Rodrigues(offset * spin)[0] @ turned[number]
            flown = flight.positions + offset * flight.velocities
            yield (
                replace(flight, positions=flown, world_from_body=turned),
                replace(targets, positions=targets.positions + offset * self._velocities),
            )

    def _follow(self, flight: FlightState, targets: TargetState) -> None:
        old_flight, old_targets = self._last or (flight, targets)
        if self._last is not None and old_flight is flight and old_targets is targets:
            return
        self._last = flight, targets
        self._velocities = np.zeros_like(targets.positions)
        self._spins = np.zeros_like(flight.positions)
        if (elapsed := flight.time - old_flight.time) > 0:
            _, now, before = np.intersect1d(targets.ids, old_targets.ids, return_indices=True)
            moves = targets.positions[now] - old_targets.positions[before]
            self._velocities[now] = moves / elapsed
            turns: FloatArray = flight.world_from_body @ old_flight.world_from_body.mT
            self._spins[:] = [cv2.Rodrigues(turn)[0].ravel() / elapsed for turn in turns]
