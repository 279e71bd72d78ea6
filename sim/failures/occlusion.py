"""Cameras that work, but cannot see the ground."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from perception.box import Box
from sim.failures.base import Failure
from sim.settings import Settings
from sim.typed import Between
from sim.world.cover import Cover, CoverKind, cover_sprite


@dataclass
class Occlusion(Failure):
    """Patches of smoke or canopy in the images. Nobody tells the tracker."""

    kind: CoverKind = "smoke"
    patches: Annotated[int, Between(0, 1000)] = 4
    radius: Annotated[float, Between(0.05, 500)] = 1.3  # [m]
    height: float = 1.0  # [m]
    speed: Annotated[float, Between(0, 100)] = 0.15  # of smoke [m/s]

    def check(self, settings: Settings) -> None:
        low, high = settings.scene.target_height, settings.team.altitude
        if not low < self.height < high:
            raise ValueError(
                f"attack.height={self.height:g} must lie between scene.target_height={low:g} "
                f"and team.altitude={high:g}."
            )

    def cover(self, arena: Box, rng: np.random.Generator) -> Cover:
        starts = rng.uniform(arena.low, arena.high, (self.patches, 2))
        turns = rng.uniform(0, 2 * np.pi, self.patches)
        speed = self.speed if self.kind == "smoke" else 0.0
        velocities = speed * np.column_stack([np.cos(turns), np.sin(turns)])
        sprite = cover_sprite(self.kind, rng)
        return Cover(arena, starts, velocities, self.radius, self.height, sprite)
