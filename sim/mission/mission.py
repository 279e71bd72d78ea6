"""Everything that one run is made of."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

import planning
from perception.arrays import FloatArray
from perception.box import Box
from perception.defence import Defence
from perception.detector import Detector
from perception.tracker import Tracker
from sim.failures.base import Failure
from sim.mission.airspace import airspace_of
from sim.mission.problems import RoundObjective
from sim.mission.sensing import GeometricSensing, Sensing
from sim.seeds import stream
from sim.settings import Settings, TeamSettings
from sim.vehicles.fleet import Fleet
from sim.vehicles.kinematic import KinematicFleet
from sim.world.cover import Cover
from sim.world.ground import Ground
from sim.world.targets.motion import TargetMotion, TargetState

_MAX_RING = 8  # drones that start on a ring; more start on a grid
_RING_RADIUS = 0.3  # [arena sides]


@dataclass(frozen=True)
class Mission:
    """Checked parts, ready to be flown once."""

    settings: Settings
    arena: Box
    stations: FloatArray  # (drones, 3) at time 0 [m]
    rounds: int
    planner: planning.Planner
    objective: RoundObjective
    moves: planning.Moves
    failure: Failure
    budget: int  # drones that the failure may take
    fleet: Fleet
    targets: TargetMotion
    first_targets: TargetState
    sensing: Sensing
    detector: Detector
    tracker: Tracker  # as it starts; in flight, `defence.tracker` holds the belief
    defence: Defence = field(default_factory=Defence)
    fitted: dict[str, float] = field(default_factory=dict)  # by key, the settings that were `auto`

    @cached_property
    def airspace(self) -> planning.Airspace:
        return airspace_of(self.settings)

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.settings, self.arena)

    @cached_property
    def cover(self) -> Cover | None:
        return self.failure.cover(self.arena, stream(self.settings.seed, "cover"))

    @property
    def simplified(self) -> list[str]:
        """The options in use that stand in for physics or for images."""
        used = {
            "vehicle=kinematic": isinstance(self.fleet, KinematicFleet),
            "sensing=geometric": isinstance(self.sensing, GeometricSensing),
        }
        return [option for option, in_use in used.items() if in_use]


def starting_stations(team: TeamSettings, side: float) -> FloatArray:
    """The team spread over a square arena of that side [m], each drone at its own altitude."""
    drones = np.arange(team.size)
    if team.size <= _MAX_RING:
        turns = 2 * np.pi * drones / team.size
        places = _RING_RADIUS * np.column_stack([np.cos(turns), np.sin(turns)])
    else:
        columns = math.ceil(team.size**0.5)
        rows = math.ceil(team.size / columns)
        places = (np.column_stack(np.divmod(drones, columns)) + 0.5) / (rows, columns) - 0.5
    altitudes = team.altitude + team.altitude_step * drones
    return np.column_stack([(side * places).round(9) + 0.0, altitudes])
