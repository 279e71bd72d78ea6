"""What the panels know of a run. It is plain data, so that another process can draw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.defence import Defence, Verdict
from perception.detector import Detections
from perception.tracker import Estimates
from sim.mission.records import FrameRecord, Shot
from sim.recording import shapes
from sim.settings import Settings
from sim.vehicles.airframes import CRAZYFLIE
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState

if TYPE_CHECKING:
    from sim.mission.mission import Mission

_HEAT_CELLS = 96  # on a side
_Record = TypeVar("_Record")


@dataclass(frozen=True)
class ZoneInfo:
    outline: FloatArray  # (corners, 2) [m]
    probability: float
    effect: str  # jam or crash


@dataclass(frozen=True)
class MissionInfo:
    """The parts of a `Mission` that do not change while it flies."""

    settings: Settings
    arena: Box
    stations: FloatArray  # (drones, 3) at time 0 [m]
    rounds: int
    choices: Mapping[str, str]  # the option of each group; it always names the planner
    simplified: tuple[str, ...] = ()  # the options that stand in for physics or for images
    budget: int = 0  # drones that the attack may take
    lies: bool = False  # the attack can make cameras lie
    defended: bool = False  # a defence judges the cameras
    zones: tuple[ZoneInfo, ...] = ()
    zone_knowledge: str = "known"
    drone_radius: float = CRAZYFLIE.radius  # [m]

    @classmethod
    def of(cls, mission: Mission, choices: Mapping[str, str]) -> MissionInfo:
        # Imported here, as the drawing process need not load the planners.
        from sim.failures.base import Failure
        from sim.failures.zones import Zones

        failure = mission.failure
        info = cls(
            mission.settings,
            mission.arena,
            mission.stations,
            mission.rounds,
            {"planner": type(mission.planner).__name__, **choices},
            tuple(mission.simplified),
            mission.budget,
            lies=type(failure).lies is not Failure.lies,
            defended=type(mission.defence) is not Defence,
            drone_radius=getattr(mission.fleet, "airframe", CRAZYFLIE).radius,
        )
        if not isinstance(failure, Zones):
            return info
        zones = (ZoneInfo(zone.outline, zone.probability, zone.effect) for zone in failure.zones)
        return replace(info, zones=tuple(zones), zone_knowledge=failure.knowledge)


def believed_density(mission: Mission, record: FrameRecord) -> FloatArray | None:
    """Targets per square metre, (cells, cells), where the belief has no single estimates."""
    if record.estimates.covariances is not None:
        return None
    belief = mission.defence.tracker.forecast(np.zeros(1))
    return shapes.intensity(belief, mission.arena, _HEAT_CELLS)


def plain_frame(record: FrameRecord, images: bool = True) -> FrameRecord:
    """Without classes of the user's, which another process may be unable to import."""
    shots = {
        camera: Shot(
            shot.frame if images else None,
            plain(Detections, shot.detections),
            shot.lie,
            shot.honest and plain(Detections, shot.honest),
        )
        for camera, shot in record.shots.items()
    }
    return replace(
        record,
        flight=plain(FlightState, record.flight),
        targets=plain(TargetState, record.targets),
        shots=shots,
        estimates=plain(Estimates, record.estimates),
        verdict=plain(Verdict, record.verdict),
    )


def plain(kind: type[_Record], value: _Record) -> _Record:
    """`value` as exactly the dataclass `kind`."""
    if type(value) is kind:
        return value
    dataclass_type: Any = kind
    names = (field.name for field in fields(dataclass_type) if field.init)
    return kind(**{name: getattr(value, name) for name in names if hasattr(value, name)})


def working_drones(record: FrameRecord) -> frozenset[int]:
    """The drones whose cameras are on. In round 0, the start, none has taken an image yet."""
    drones = range(len(record.flight.positions))
    return frozenset(drone for drone in drones if drone in record.shots or not record.round)
