"""A Rerun recording, for `rerun.enabled=true`."""

from __future__ import annotations

import uuid
from pathlib import Path

import numpy as np
import rerun as rr
import rerun.blueprint as rrb

from perception.arrays import FloatArray
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord, Shot
from sim.recording import shapes
from sim.recording.video.drawing import ALARM, BELIEF, GREY, TRACKED
from sim.world.meshes import drone_colour

_TIMELINE = "mission"
_HEAT_CELLS = 64  # on a side
_MAX_IMAGE_VIEWS = 8  # in the starting layout; every camera is recorded


class Timeline(Observer):
    """Writes to the file alone: no viewer is started, and no connection is made."""

    def __init__(self, mission: Mission, path: Path) -> None:
        self._mission = mission
        settings = mission.settings
        self._colours = np.array([drone_colour(drone) for drone in range(settings.team.size)])
        self._cameras = settings.team.size + len(settings.camera.fixed)
        self._stream = rr.RecordingStream("resilient_tracking", recording_id=uuid.uuid4())
        self._stream.save(path, default_blueprint=_layout(self._cameras))
        self._log = self._stream.log
        self._log("world", rr.ViewCoordinates.RIGHT_HAND_Z_UP, static=True)
        fence = _loops(shapes.fence(mission.arena)[None])
        self._log("world/arena", rr.LineStrips3D(fence, colors=GREY), static=True)

    def on_plan(self, record: PlanRecord) -> None:
        legs = record.legs
        self._stream.set_time(_TIMELINE, duration=legs.start_time)
        arrows = rr.Arrows3D(
            origins=legs.starts, vectors=legs.ends - legs.starts, colors=self._colours
        )
        self._log("world/plan", arrows)

    def on_frame(self, record: FrameRecord) -> None:
        settings, positions = self._mission.settings, record.flight.positions
        self._stream.set_time(_TIMELINE, duration=record.flight.time)
        on = np.array([drone in record.shots for drone in range(len(positions))])
        self._log("world/drones", rr.Points3D(positions, colors=self._colours, radii=0.15))
        labels = [f"{drone}: camera off" for drone in np.flatnonzero(~on)]
        attacks = rr.Points3D(positions[~on], colors=ALARM, radii=0.25, labels=labels)
        self._log("world/attacks", attacks)
        footprints = _loops(shapes.squares(positions[on], settings.camera.footprint))
        self._log("world/footprints", rr.LineStrips3D(footprints, colors=self._colours[on]))
        truth = rr.Points3D(
            shapes.on_ground(record.targets.positions),
            colors=np.where(record.tally.marks[:, None], TRACKED, GREY),
            radii=settings.scene.target_radius / 2,
        )
        self._log("world/targets", truth)
        self._log_belief(record)
        for camera in range(self._cameras):
            self._log_shot(f"cameras/{camera}", record.shots.get(camera))

    def on_round(self, record: RoundRecord) -> None:
        for column in ("tracked", "expected", "guaranteed", "true_count", "estimated_count"):
            self._log(f"rounds/{column}", rr.Scalars(getattr(record, column)))

    def close(self) -> None:
        self._stream.flush()
        self._stream.disconnect()

    def _log_belief(self, record: FrameRecord) -> None:
        estimates, arena = record.estimates, self._mission.arena
        if estimates.covariances is not None:
            outlines = _loops(shapes.ellipses(estimates.positions, estimates.covariances))
            self._log("world/beliefs", rr.LineStrips3D(outlines, colors=BELIEF))
            return
        density = shapes.intensity(self._mission.tracker.forecast(np.zeros(1)), arena, _HEAT_CELLS)
        cell = (arena.high - arena.low) / _HEAT_CELLS
        centres = arena.high - (np.argwhere(density > 0) + 0.5) * cell
        radii = 0.4 * np.sqrt(density[density > 0] * cell.prod())  # a disc's area shows its targets
        dots = rr.Points3D(shapes.on_ground(centres), colors=BELIEF, radii=radii)
        self._log("world/beliefs", dots)

    def _log_shot(self, entity: str, shot: Shot | None) -> None:
        if shot is None or shot.frame is None:
            for part in (entity, f"{entity}/detections"):
                self._log(part, rr.Clear(recursive=False))
            return
        roofs = shapes.on_ground(
            shot.detections.positions, self._mission.settings.scene.target_height
        )
        self._log(entity, rr.Image(shot.frame.image).compress(jpeg_quality=80))
        found = rr.Points2D(shot.frame.camera.project(roofs) + 0.5, colors=TRACKED, radii=5)
        self._log(f"{entity}/detections", found)


def _loops(outlines: FloatArray) -> list[FloatArray]:
    return list(shapes.on_ground(np.concatenate([outlines, outlines[:, :1]], axis=1)))


def _layout(cameras: int) -> rrb.Blueprint:
    images = [
        rrb.Spatial2DView(origin=f"cameras/{camera}", name=f"Camera {camera}")
        for camera in range(min(cameras, _MAX_IMAGE_VIEWS))
    ]
    side = rrb.Vertical(rrb.Grid(*images), rrb.TimeSeriesView(origin="rounds", name="Targets"))
    world = rrb.Spatial3DView(origin="world", name="World")
    return rrb.Blueprint(rrb.Horizontal(world, side, column_shares=[3, 2]))
