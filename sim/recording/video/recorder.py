"""The observer that films a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord
from sim.recording.video.info import MissionInfo, believed_density, plain, plain_frame
from sim.recording.video.process import VideoProcess
from sim.vehicles.legs import Legs
from sim.world.cover import Cover
from sim.world.ground import Ground

_PAGE = "sim.recording.video.page.Page"  # by name, as only the other process needs its imports


class VideoRecorder(Observer):
    def __init__(
        self,
        path: Path,
        mission: Mission,
        ground: Ground | None,
        cover: Cover | None,
        choices: Mapping[str, str],
    ) -> None:
        self._mission = mission
        info, cover = MissionInfo.of(mission, choices), cover and plain(Cover, cover)
        self._video = VideoProcess(path, mission.settings, _PAGE, info, ground, cover)
        self._frames = 0

    def on_plan(self, record: PlanRecord) -> None:
        self._video.call("set_plan", replace(record, legs=plain(Legs, record.legs)))

    def on_frame(self, record: FrameRecord) -> None:
        if self._frames % self._video.stride == 0:
            self._video.call("draw", plain_frame(record), believed_density(self._mission, record))
        self._frames += 1

    def on_round(self, record: RoundRecord) -> None:
        self._video.call("end_round", record)

    def close(self) -> None:
        self._video.close()
