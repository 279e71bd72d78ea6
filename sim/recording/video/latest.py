"""The video's current frame as an array, with no file."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from perception.arrays import Image
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord, Tally
from sim.recording.video.info import MissionInfo, believed_density
from sim.recording.video.page import Page
from sim.vehicles.fleet import FlightState
from sim.world.cover import Cover
from sim.world.ground import Ground
from sim.world.targets.motion import TargetState


class LatestFrame(Observer):
    """Draws only when `image` is called."""

    def __init__(
        self,
        mission: Mission,
        ground: Ground | None,
        cover: Cover | None,
        choices: Mapping[str, str],
    ) -> None:
        self._mission = mission
        self._page = Page(MissionInfo.of(mission, choices), ground, cover)
        self._undrawn: FrameRecord | None = None

    def on_start(self, flight: FlightState, targets: TargetState) -> None:
        tally = Tally(np.zeros(len(targets.ids), dtype=bool), 0, len(targets.ids))
        estimates = self._mission.tracker.estimates()
        self._undrawn = FrameRecord(0, flight, flight.positions, targets, {}, estimates, tally)

    def on_plan(self, record: PlanRecord) -> None:
        self._page.set_plan(record)

    def on_frame(self, record: FrameRecord) -> None:
        self._undrawn = record

    def on_round(self, record: RoundRecord) -> None:
        self._page.end_round(record)

    def image(self) -> Image:
        """The latest instant, (720, 1280, 3) RGB. Before the first round, it is the start."""
        if self._undrawn is not None:
            self._page.draw(self._undrawn, believed_density(self._mission, self._undrawn))
            self._undrawn = None
        return self._page.image.copy()
