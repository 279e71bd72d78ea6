"""Where the cameras truly are, and what stands between them and the targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray
from sim.settings import Settings
from sim.vehicles.fleet import FlightState
from sim.world.cover import Cover
from sim.world.meshes import DRONE_RADIUS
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
        self, eyes: FloatArray, targets: FloatArray, drones: FloatArray, times: FloatArray | float
    ) -> BoolArray:
        """For which lines of sight a lower drone or the cover hides a part of the target.

        Line i runs from `eyes[i]`, (n, 3), to `targets[i]`, (n, 2). `drones` is (team, 3) at one
        time, or (n, team, 3) at n `times`.
        """
        hidden = self._behind(eyes, targets, drones, DRONE_RADIUS)
        if self._cover is not None:
            cover = self._cover
            centres = cover.centres(np.asarray(times)[..., None, None])  # type: ignore[arg-type]
            patches = np.concatenate([centres, np.full_like(centres[..., :1], cover.height)], -1)
            hidden |= self._behind(eyes, targets, patches, cover.radius)
        return hidden

    def _behind(
        self, eyes: FloatArray, targets: FloatArray, discs: FloatArray, radius: float
    ) -> BoolArray:
        """Each level disc casts a shadow from the eye onto the plane of the targets' roofs."""
        scene = self._settings.scene
        offsets = discs - eyes[:, None]  # (n, discs, 3)
        shares = offsets[..., 2] / (scene.target_height - eyes[:, 2:])  # of the way down
        gaps = offsets[..., :2] - shares[..., None] * (targets - eyes[:, :2])[:, None]
        covered = np.hypot(gaps[..., 0], gaps[..., 1]) < radius + shares * scene.target_radius
        return np.asarray((covered & (shares > 0) & (shares < 1)).any(axis=1))
