"""Lays the comparison's video out on one image."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sim.compare.panel import HEADER, PlannerPanel
from sim.compare.scores import ScoreChart
from sim.mission.records import FrameRecord, PlanRecord
from sim.recording.video import captions, drawing, legend
from sim.recording.video.info import MissionInfo
from sim.tables.text import printable
from sim.world.cover import Cover

_WIDTH, _HEIGHT = 1280, 720
_TOP = 66  # of the columns [px]
_LARGEST_MAP = 400  # [px]
# Dark, so that they differ from the drones' colours and can be read as text.
_COLOURS = (
    (150, 85, 20),
    (25, 75, 150),
    (10, 110, 70),
    (110, 55, 150),
    (70, 74, 82),
    (160, 40, 100),
)
_ATTACKS = {
    "none": "Nobody attacks them.",
    "worst_case": "An attacker sees each plan, then switches off the {cameras} that matter most.",
    "omniscient": "An attacker who knows the future switches off the {cameras} that matter most.",
    "greedy": "An attacker sees each plan, and switches off the {cameras} with the most in view.",
    "greedy_loss": "An attacker sees each plan, and switches off {cameras}, the worst loss first.",
    "random": "An attacker switches off {cameras} at random each round.",
    "spoof": "An attacker makes {cameras} lie.",
    "crash": "An attacker brings the most useful drones down.",
    "occlusion": "Smoke or trees hide some of the ground.",
    "zones": "Over some ground, cameras are jammed or drones lost.",
}


class ComparisonPage:
    def __init__(self, missions: Sequence[MissionInfo], cover: Cover | None) -> None:
        self.image = image = drawing.blank(_WIDTH, _HEIGHT)
        self._mission = mission = missions[0]
        self._names = [printable(each.choices["planner"]) for each in missions]
        pitch = (_WIDTH - 8) // len(missions)
        size = min(pitch, _LARGEST_MAP)
        bottom = _TOP + HEADER + size
        lefts = [4 + pitch * place + (pitch - size) // 2 for place in range(len(missions))]
        self._columns = [
            PlannerPanel(image[_TOP:bottom, left : left + size], each, cover, colour)
            for left, each, colour in zip(lefts, missions, _COLOURS, strict=False)
        ]
        self._scores = ScoreChart(self._names, _COLOURS, mission.rounds)
        self._chart = np.s_[bottom + 46 : -4, 24:-24]
        self._round = 0
        drawing.fitted_text(image, _subtitle(mission), (24, 50), 15, _WIDTH - 48, drawing.DARK)
        signs = [legend.DRONE, legend.OFF, legend.IN_VIEW, legend.CHOSEN, legend.UNWATCHED]
        signs += [legend.TRACKED, legend.MISSED, legend.OTHER]
        signs += legend.hazards(mission, cover is not None)
        legend.draw_row(image[bottom + 2 : bottom + 38], signs)

    def set_plans(self, plans: Sequence[PlanRecord]) -> None:
        for column, plan in zip(self._columns, plans, strict=True):
            column.set_plan(plan)

    def see(self, frames: Sequence[FrameRecord]) -> None:
        """An instant that gets no frame of its own."""
        for column, frame in zip(self._columns, frames, strict=True):
            column.see(frame)

    def draw(self, frames: Sequence[FrameRecord]) -> None:
        self.see(frames)
        for column, frame in zip(self._columns, frames, strict=True):
            column.draw(frame)
        if frames[0].round != self._round:
            self._round = frames[0].round
            self._draw_scores()

    def end_round(self, tracked: Sequence[int]) -> None:
        self._scores.add(tracked)
        self._draw_scores()

    def _draw_scores(self) -> None:
        self._scores.draw(self.image[self._chart])
        mission, image, leaders = self._mission, self.image[:38], self._scores.leaders()
        drawing.clear(image)
        end = drawing.text(
            image, f"Round {self._round} of {mission.rounds}", (24, 22), 22, bold=True
        )
        if len(leaders) == 1 < len(self._names):
            lead, colour = f":  {self._names[leaders[0]]} leads", _COLOURS[leaders[0]]
            end = drawing.fitted_text(image, lead, (end, 22), 22, 330, colour, bold=True)
        elif len(leaders) > 1:
            end = drawing.text(image, ":  a tie for the lead", (end, 22), 22, bold=True)
        notes = [
            captions.simplified(mission),
            f"Seed {mission.settings.seed} for all",
            captions.speed(mission),
        ]
        note = "    ".join(filter(None, notes))
        drawing.text(image, note, (_WIDTH - 24, 24), 12, drawing.GREY, align=1)


def _subtitle(mission: MissionInfo) -> str:
    size, attack = mission.settings.team.size, mission.choices.get("attack", "none")
    team = "one drone" if size == 1 else f"{size} drones"
    cameras = "1 camera" if mission.budget == 1 else f"{mission.budget} cameras"
    threat = (
        _ATTACKS[attack].format(cameras=cameras) if attack in _ATTACKS else f"Attack: {attack}."
    )
    return printable(f"Each planner flies {team} to keep moving targets in view. {threat}")
