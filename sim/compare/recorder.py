"""Gathers each team's round, and sends the rounds to the video together."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord
from sim.recording.video.info import MissionInfo, plain, plain_frame
from sim.recording.video.process import VideoProcess
from sim.simulation import Simulation
from sim.vehicles.legs import Legs
from sim.world.cover import Cover

_PAGE = "sim.compare.page.ComparisonPage"


class RoundCollector(Observer):
    """Keeps the latest round, without its images."""

    plan: PlanRecord
    frames: list[FrameRecord]

    def on_plan(self, record: PlanRecord) -> None:
        self.plan, self.frames = replace(record, legs=plain(Legs, record.legs)), []

    def on_frame(self, record: FrameRecord) -> None:
        # Copied, as a user's tracker or vehicle may write its next state into the same arrays.
        self.frames.append(copy.deepcopy(plain_frame(record, images=False)))


class ComparisonRecorder:
    def __init__(self, path: Path, simulations: Mapping[str, Simulation]) -> None:
        missions = [MissionInfo.of(each.mission, each.choices) for each in simulations.values()]
        cover = next(iter(simulations.values())).mission.cover
        cover = cover and plain(Cover, cover)
        self._video = VideoProcess(path, missions[0].settings, _PAGE, missions, cover)
        self._frames = 0

    def add_round(self, teams: Sequence[RoundCollector], results: Sequence[RoundRecord]) -> None:
        self._video.call("set_plans", [team.plan for team in teams])
        for frames in zip(*(team.frames for team in teams), strict=True):
            self._video.call("draw" if self._frames % self._video.stride == 0 else "see", frames)
            self._frames += 1
        self._video.call("end_round", [result.tracked for result in results])

    def close(self) -> None:
        self._video.close()
