"""From the true scene to each working camera's detections, with images or without."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol

from sim.errors import RunError
from sim.mission.mission import Mission
from sim.mission.records import Shot
from sim.mission.sensing import GeometricSensing
from sim.world.geometric import GeometricCameras
from sim.world.rig import Scene


class Sensors(Protocol):
    def shoot(self, scene: Scene, off: Collection[int]) -> dict[int, Shot]:
        """One shot for each camera that is not `off`."""

    def close(self) -> None: ...


def open_sensors(mission: Mission) -> Sensors:
    if isinstance(mission.sensing, GeometricSensing):
        return _Geometric(mission, mission.sensing)
    return _Rendered(mission)


class _Rendered:
    def __init__(self, mission: Mission) -> None:
        from sim.world.cameras import Cameras

        self._cameras = Cameras(mission.settings, mission.stations, mission.ground, mission.cover)
        self._detector = mission.detector

    def shoot(self, scene: Scene, off: Collection[int]) -> dict[int, Shot]:
        shots = {}
        for camera in range(self._cameras.count):
            if camera not in off:
                frame = self._cameras.capture(scene, camera)
                if (look := self._detector.detect(frame)) is None:
                    raise RunError("detector returned None: return Detections, empty if need be.")
                shots[camera] = Shot(frame, look)
        return shots

    def close(self) -> None:
        self._cameras.close()


class _Geometric:
    def __init__(self, mission: Mission, errors: GeometricSensing) -> None:
        labelled = getattr(mission.detector, "gives_labels", True)
        self._cameras = GeometricCameras(mission.settings, mission.cover, errors, labelled)

    def shoot(self, scene: Scene, off: Collection[int]) -> dict[int, Shot]:
        working = [camera for camera in range(self._cameras.count) if camera not in off]
        looks = self._cameras.detect(scene, working)
        return {camera: Shot(None, look) for camera, look in zip(working, looks, strict=True)}

    def close(self) -> None:
        pass
