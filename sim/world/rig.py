"""Where the cameras truly are, and what stands between them and the targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.box import Box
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


class Footprints(Sequence[Box]):
    """The squares under the drones that fly. Made when first read, as few targets look up."""

    def __init__(self, flight: FlightState, side: float) -> None:
        self._flight, self._half = flight, side / 2

    @cached_property
    def _boxes(self) -> list[Box]:
        flying, half = self._flight.positions[self._flight.available], self._half
        return [Box(x - half, y - half, x + half, y + half) for x, y, _ in flying.tolist()]

    def __len__(self) -> int:
        return len(self._boxes)

    def __getitem__(self, index: Any) -> Any:
        return self._boxes[index]


class Rig:
    """Camera i rides on drone i; the fixed cameras are numbered after the drones."""

    def __init__(self, settings: Settings, cover: Cover | None) -> None:
        self._settings = settings
        self._cover = cover if cover is not None and len(cover.starts) else None
        patches = [cover.radius] * len(cover.starts) if cover is not None else []
        self._disc_radii = np.array([DRONE_RADIUS] * settings.team.size + patches)  # [m]
        self._target_size = settings.scene.target_radius, settings.scene.target_height  # [m]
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
        hidden = np.zeros(len(eyes), dtype=bool)
        discs = np.array([self._discs(flight) for flight in flights])
        mark_hidden(eyes, targets, frames, discs, self._disc_radii, *self._target_size, hidden)
        return hidden

    def _discs(self, flight: FlightState) -> FloatArray:
        """The centres of the drones and of the cover's patches, (k, 3) [m]."""
        if self._cover is None:
            return flight.positions
        return np.concatenate([flight.positions, self._cover.spheres(flight.time)])
