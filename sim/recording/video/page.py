"""Lays the panels of a run's video out on one image."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray, Image
from sim.mission.records import FrameRecord, PlanRecord, RoundRecord
from sim.recording.video import captions, drawing, legend
from sim.recording.video.chart import Chart
from sim.recording.video.feeds import Feeds
from sim.recording.video.info import MissionInfo
from sim.recording.video.map import Map
from sim.recording.video.overview import Overview
from sim.world.cover import Cover
from sim.world.ground import Ground

SIZE = (1280, 720)
_HEADLINE = np.s_[:42]
_OVERVIEW = np.s_[72:512, 16:684]
_MAP = np.s_[72:512, 696:1136]
_LEGEND = np.s_[72:512, 1138:1280]
_FEEDS = np.s_[542:716, 16:692]
_CHART = np.s_[520:716, 700:1272]
_SIGNS = (
    *(legend.DRONE, legend.OFF, legend.IN_VIEW, legend.CHOSEN, legend.UNWATCHED),
    *(legend.TRACKED, legend.OTHER),
)


class Page:
    """`image` is drawn over in place, and only where something has changed."""

    def __init__(self, mission: MissionInfo, ground: Ground | None, cover: Cover | None) -> None:
        self.image = image = drawing.blank(*SIZE)
        self._mission = mission
        self._hazards = legend.hazards(mission, cover is not None)
        ground = ground or Ground(mission.settings, mission.arena)
        self._overview = Overview(mission, ground, cover, *_size(image[_OVERVIEW]))
        self._map = Map(mission, cover, len(image[_MAP]))
        self._feeds = Feeds(mission.settings, *_size(image[_FEEDS]))
        self._chart = Chart(mission.rounds, *_size(image[_CHART]))
        self._shown: tuple[object, ...] | None = None  # what the headline and the chart say
        drawing.fitted_text(image, captions.subtitle(mission), (16, 53), 14, SIZE[0] - 32)
        drawing.text(image, captions.feeds(mission), (16, 529), 13)

    def set_plan(self, record: PlanRecord) -> None:
        self._map.set_plan(record)

    def end_round(self, record: RoundRecord) -> None:
        self._chart.add(record)
        self._chart.draw(self.image[_CHART], record.round, record.tracked)

    def draw(self, record: FrameRecord, density: FloatArray | None) -> None:
        image, tally = self.image, record.tally
        if self._shown is None:
            entries = [*_SIGNS, legend.belief(heat=density is not None), *self._hazards]
            legend.draw_column(image[_LEGEND], entries)
        status = captions.status(record)
        shown = (record.round, status, tally.tracked, tally.present)
        if shown != self._shown:
            self._shown = shown
            self._draw_headline(record, *status)
            self._chart.draw(image[_CHART], record.round, tally.tracked)
        self._overview.draw(image[_OVERVIEW], record)
        self._map.draw(image[_MAP], record, density)
        self._feeds.draw(image[_FEEDS], record)

    def _draw_headline(self, record: FrameRecord, status: str, colour: drawing.Colour) -> None:
        image = self.image[_HEADLINE]
        drawing.clear(image)
        number = f"Round {record.round} of {self._mission.rounds}:  "
        end = drawing.text(image, number, (16, 24), 22, bold=True)
        drawing.fitted_text(image, status, (end, 24), 22, SIZE[0] - 380 - end, colour, bold=True)
        count = f"{record.tally.tracked} of {record.tally.present} targets tracked"
        drawing.text(image, count, (SIZE[0] - 16, 24), 22, align=1, bold=True)


def _size(panel: Image) -> tuple[int, int]:
    return panel.shape[1], panel.shape[0]
