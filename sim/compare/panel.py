"""One planner's part of the comparison: its name, its count, the attack on it, and its map."""

from __future__ import annotations

import numpy as np

from perception.arrays import Image
from sim.mission.records import FrameRecord, PlanRecord
from sim.recording.video import captions, drawing
from sim.recording.video.info import MissionInfo, working_drones
from sim.recording.video.map import Map
from sim.tables.text import printable
from sim.world.cover import Cover

HEADER = 62  # above the map [px]
_IDEAS = {
    "brute_force": "tries every plan against every attack",
    "distributed": "Algorithm 1 among drones in radio range",
    "greedy": "covers the most, with no thought of an attack",
    "lookahead": "plans several legs against the worst attack",
    "optimal": "the best plan against the worst attack",
    "ordered_greedy": "the drones that can see least choose first",
    "pattern": "a fixed sweep that ignores the targets",
    "random": "each drone draws a leg at random",
    "refined": "searches for the plan that an attack hurts least",
    "resilient": "Algorithm 1: bait drones draw the attack",
}


class PlannerPanel:
    def __init__(
        self, image: Image, mission: MissionInfo, cover: Cover | None, colour: drawing.Colour
    ) -> None:
        """`image` is this column's part of the page: a square map, and the header above it."""
        self._image, self._size = image, image.shape[1]
        self._reach = mission.settings.camera.footprint / 2
        self._map = Map(mission, cover, self._size, beliefs=False)
        self._passed_over: set[int] = (
            set()
        )  # ids of targets, in this round, by a camera that is off
        self._margin = margin = round(0.04 * self._size)
        self._wide = self._size > 290
        name, room = mission.choices["planner"], self._size - 2 * margin
        drawing.clear(image[2:6, margin:-margin], colour)
        name_room = room - (135 if self._wide else 65)
        drawing.fitted_text(image, printable(name), (margin, 22), 20, name_room, colour, bold=True)
        drawing.fitted_text(image, _IDEAS.get(name, ""), (margin, 43), 13, room)
        self._count = image[8:34, margin + name_room : -margin]

    def set_plan(self, plan: PlanRecord) -> None:
        self._map.set_plan(plan)
        self._passed_over.clear()

    def see(self, record: FrameRecord) -> None:
        flight, targets = record.flight, record.targets
        for drone in set(np.flatnonzero(flight.available).tolist()) - working_drones(record):
            under = np.abs(targets.positions - flight.positions[drone, :2]) <= self._reach
            self._passed_over.update(targets.ids[under.all(axis=1)].tolist())

    def draw(self, record: FrameRecord) -> None:
        tally, image = record.tally, self._image
        missed = np.isin(record.targets.ids, list(self._passed_over)) & ~tally.marks
        self._map.draw(image[HEADER:], record, missed=missed)
        count = f"{tally.tracked} of {tally.present}" + " tracked" * (
            self._wide and tally.present < 100
        )
        drawing.clear(self._count)
        drawing.text(
            self._count, count, (self._count.shape[1], 15), 13 + self._wide, align=1, bold=True
        )
        status, colour = captions.status(record)
        line = image[52 : HEADER + self._margin - 1]
        drawing.clear(line)
        room = self._size - 2 * self._margin
        drawing.fitted_text(line, status, (self._margin, 10), 14, room, colour, bold=True)
