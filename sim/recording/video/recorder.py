"""Lays the panels out, and hands each frame to the encoder."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

from perception.arrays import Image
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord
from sim.recording.video import drawing
from sim.recording.video.chart import Chart
from sim.recording.video.encoder import Encoder
from sim.recording.video.feeds import Feeds
from sim.recording.video.map import Map, draw_legend
from sim.recording.video.overview import Overview
from sim.tables.text import printable
from sim.world.cover import Cover
from sim.world.ground import Ground

_SIZE = (1280, 720)
_MAX_FPS = 30
_OVERVIEW = np.s_[72:512, 16:684]
_MAP = np.s_[72:512, 696:1136]
_LEGEND = np.s_[72:512, 1138:1280]
_FEEDS = np.s_[542:716, 16:692]
_CHART = np.s_[520:716, 700:1272]


class VideoRecorder(Observer):
    def __init__(
        self,
        path: Path,
        mission: Mission,
        ground: Ground,
        cover: Cover | None,
        choices: Mapping[str, str],
    ) -> None:
        settings = mission.settings
        self._mission = mission
        self._covered = cover is not None
        self._page = page = drawing.blank(*_SIZE)
        self._overview = Overview(mission, ground, cover, *_size(page[_OVERVIEW]))
        self._map = Map(mission, cover, len(page[_MAP]))
        self._feeds = Feeds(settings, *_size(page[_FEEDS]))
        self._chart = Chart(mission.rounds, *_size(page[_CHART]))
        drawing.text(page, _subtitle(mission, choices), (16, 53), 14, drawing.GREY)
        drawing.text(page, "What each camera sees. Rings are detections.", (16, 529), 13)

        fps = settings.video.speed / settings.frame_times[0]
        self._stride = math.ceil(fps / _MAX_FPS - 1e-9)
        rate = Fraction(fps / self._stride).limit_denominator(10_000)
        self._encoder = Encoder(path, _SIZE, rate, settings.video.crf)
        self._frames = 0
        self._latest: Image | None = None  # held back, so that a round's end can still show on it

    def on_plan(self, record: PlanRecord) -> None:
        self._map.set_plan(record)

    def on_frame(self, record: FrameRecord) -> None:
        if self._frames == 0:
            draw_legend(self._page[_LEGEND], record.estimates.covariances is None, self._covered)
        if self._frames % self._stride == 0:
            self._hand_over()
            self._latest = self._draw(record)
        self._frames += 1

    def on_round(self, record: RoundRecord) -> None:
        self._chart.add(record)
        if self._latest is not None:
            self._chart.draw(self._latest[_CHART], record.round, record.tracked)

    def close(self) -> None:
        self._overview.close()
        try:
            self._hand_over()
        finally:
            self._encoder.close()

    def _hand_over(self) -> None:
        latest, self._latest = self._latest, None
        if latest is not None:
            self._encoder.write(latest)

    def _draw(self, record: FrameRecord) -> Image:
        page, tracked = self._page.copy(), record.tally.tracked
        off = [n for n in range(self._mission.settings.team.size) if n not in record.shots]
        end = drawing.text(
            page, f"Round {record.round} of {self._mission.rounds}:  ", (16, 24), 22, bold=True
        )
        drawing.text(
            page, _status(off), (end, 24), 22, drawing.ALARM if off else drawing.DARK, bold=True
        )
        count = f"{tracked} of {record.tally.present} targets tracked"
        drawing.text(page, count, (_SIZE[0] - 16, 24), 22, align=1, bold=True)
        self._overview.draw(page[_OVERVIEW], record)
        self._map.draw(page[_MAP], record)
        self._feeds.draw(page[_FEEDS], record)
        self._chart.draw(page[_CHART], record.round, tracked)
        return page


def _size(panel: Image) -> tuple[int, int]:
    return panel.shape[1], panel.shape[0]


def _status(off: list[int]) -> str:
    if not off:
        return "every camera works"
    if len(off) == 1:
        return f"camera {off[0]} is knocked out"
    if len(off) > 4:
        return f"{len(off)} cameras are knocked out"
    return f"cameras {', '.join(map(str, off[:-1]))} and {off[-1]} are knocked out"


def _subtitle(mission: Mission, choices: Mapping[str, str]) -> str:
    settings = mission.settings
    team = "one drone chooses" if settings.team.size == 1 else f"{settings.team.size} drones choose"
    planner = choices.get("planner", type(mission.planner).__name__)
    return printable(
        f"Each round, {team} where to fly, knowing that up to {settings.alpha} of the "
        f"cameras may fail.    Planner: {planner}    Attack: {choices.get('attack', 'none')}    "
        f"Speed: {settings.video.speed:g}\N{MULTIPLICATION SIGN}"
    )
