"""Where the cameras truly are, and what stands between them and the targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.cover import Cover
from sim.world.meshes import DRONE_RADIUS
from sim.world.sight import mark_hidden
from sim.world.targets.motion import TargetState

_MAST = 0.75  # a fixed camera's height, as a share of the lowest drone's


@dataclass(frozen=True)
class Scene:
    """The world at one instant. This is ground truth."""

    flight: FlightState
    targets: TargetState


class Rig:
    """Camera i rides on drone i; the fixed cameras are numbered after the drones."""

    def __init__(self, settings: Settings, cover: Cover | None) -> None:
        self._settings = settings
        self._cover = cover
        mast = _MAST * settings.team.altitude
        self._masts = np.array([(x, y, mast) for x, y in settings.camera.fixed]).reshape(-1, 3)
        self.count = settings.team.size + len(self._masts)

    def positions(self, flight: FlightState) -> FloatArray:
        """Where every camera truly is, (cameras, 3) [m]."""
        if not len(self._masts):
            return flight.positions
        return np.concatenate([flight.positions, self._masts])

    def hidden(
        self,
        eyes: FloatArray,
        targets: FloatArray,
        frames: IntArray,
        flights: Sequence[FlightState],
    ) -> BoolArray:
        """On which lines of sight a lower drone or the cover hides a part of the target.

        Line i runs from `eyes[i]`, (n, 3), to `targets[i]`, (n, 2), during `flights[frames[i]]`.
        """
        hidden, scene = np.zeros(len(eyes), dtype=bool), self._settings.scene
        blockers = [(np.array([flight.positions for flight in flights]), DRONE_RADIUS)]
        if (cover := self._cover) is not None and len(cover.starts):
            patches = np.array([cover.spheres(flight.time) for flight in flights])
            blockers.append((patches, cover.radius))
        for discs, radius in blockers:
            sizes = radius, scene.target_radius, scene.target_height
            mark_hidden(eyes, targets, frames, discs, discs.shape[1], *sizes, hidden)
        return hidden
