"""The panel that shows plans, truth and beliefs from above, and its legend."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from sim.mission.decision import LOST
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, PlanRecord
from sim.recording import shapes
from sim.recording.video import drawing
from sim.world.cover import Cover
from sim.world.renderer import drone_colour

_MARGIN = 0.045  # around the arena [arena sides]
_HEAT_CELLS = 96  # on a side
_UNSEEN = (120, 125, 132)
_SIGN = 21  # width of a drone's sign [px]


class Map:
    """World x points up and y to the left, as in the cameras' images."""

    def __init__(self, mission: Mission, cover: Cover | None, size: int) -> None:
        self._mission = mission
        self._cover = cover
        self._size = size
        self._footprint = mission.settings.camera.footprint
        self._scale = size / (2 * mission.arena.x_max * (1 + 2 * _MARGIN))  # [px/m]
        self._dot = min(max(0.48 * mission.settings.scene.target_radius * self._scale, 2), 5)
        self._few = mission.settings.team.size <= drawing.MAX_NUMBERED
        edge = round(size * _MARGIN / (1 + 2 * _MARGIN))
        self._inside = np.s_[edge:-edge, edge:-edge]  # the arena's pixels
        self._empty = self._draw_empty()
        self._plan: PlanRecord | None = None
        self._planned, self._planned_for = self._empty, frozenset[int]()

    def set_plan(self, plan: PlanRecord) -> None:
        self._plan = plan
        self._planned = self._empty

    def draw(self, image: Image, record: FrameRecord) -> None:
        working = frozenset(record.shots)
        if self._planned is self._empty or working != self._planned_for:
            self._planned, self._planned_for = self._draw_plan(working), working
        image[:] = self._planned
        self._draw_belief(image, record)
        if self._cover is not None:
            centres = self._pixels(self._cover.centres(record.flight.time))
            drawing.discs(image, centres, self._cover.radius * self._scale, drawing.GREY, 1)
        positions = record.flight.positions
        footprints = self._pixels(shapes.squares(positions, self._footprint))
        for drone in working.intersection(range(len(positions))):
            drawing.lines(
                image, [footprints[drone]], drone_colour(drone), 1 + self._few, closed=True
            )
        dots = self._pixels(record.targets.positions)
        _targets(image, dots[~record.tally.marks], self._dot, tracked=False)
        _targets(image, dots[record.tally.marks], self._dot, tracked=True)
        centres = self._pixels(positions[:, :2])
        for drone, centre in enumerate(_side_by_side(centres) if self._few else centres):
            _drone(image, centre, drone, drone in working, self._few)

    def _pixels(self, points: FloatArray) -> FloatArray:
        return (self._size - 1) / 2 - self._scale * points[..., ::-1]

    def _draw_empty(self) -> Image:
        image, half = drawing.blank(self._size, self._size), self._mission.arena.x_max
        fence = self._pixels(shapes.fence(self._mission.arena))
        drawing.tint(image, fence, drawing.WHITE, 1.0)
        for centre in self._mission.settings.camera.fixed:
            corners = self._pixels(shapes.squares(np.array(centre), self._footprint))
            drawing.tint(image, corners, drawing.DARK, 0.08)
            drawing.lines(image, [corners], drawing.DARK, 1, closed=True)
        drawing.lines(image, [fence], drawing.GREY, closed=True)
        words = f"{2 * half:g} m square; x up, y left"
        drawing.text(image, words, (fence[:, 0].max(), self._size - 8), 11, drawing.GREY, align=1)
        return image

    def _draw_plan(self, working: frozenset[int]) -> Image:
        assert self._plan is not None
        image, legs = self._empty.copy(), self._plan.legs
        for drone, choice in enumerate(self._plan.choices):
            if choice != LOST:
                region = shapes.swept(legs.starts[drone], legs.ends[drone], self._footprint)
                _region(image, self._pixels(region), drone, drone in working)
                leg = self._pixels(np.array([legs.starts[drone, :2], legs.ends[drone, :2]]))
                if self._few:
                    _arrow(image, leg[0], leg[1], drone_colour(drone))
        return image

    def _draw_belief(self, image: Image, record: FrameRecord) -> None:
        estimates = record.estimates
        if estimates.covariances is None:
            self._draw_heat(image)
            return
        outlines = self._pixels(shapes.ellipses(estimates.positions, estimates.covariances))
        spreads = np.sqrt(estimates.covariances.trace(axis1=1, axis2=2)) / self._footprint
        layer = np.full_like(image, 255)
        strongest = drawing.mix(drawing.BELIEF, drawing.WHITE, 0.0 if self._few else 0.65)
        # Vague beliefs fade, or their outlines would bury the map.
        for low, high, fade in ((0.4, np.inf, 0.88), (0.15, 0.4, 0.6), (0.0, 0.15, 0.1)):
            chosen = outlines[(spreads >= low) & (spreads < high)]
            drawing.lines(layer, chosen, drawing.mix(strongest, drawing.WHITE, fade), closed=True)
        cv2.min(image[self._inside], layer[self._inside], dst=image[self._inside])

    def _draw_heat(self, image: Image) -> None:
        mission = self._mission
        density = shapes.intensity(
            mission.tracker.forecast(np.zeros(1)), mission.arena, _HEAT_CELLS
        )
        smooth = cv2.GaussianBlur(density.astype(np.float32), (0, 0), 1.5)
        per_footprint = smooth * np.float32(self._footprint**2)
        under = image[self._inside]
        opacity = cv2.resize(0.85 * per_footprint / (per_footprint + 10), under.shape[:2])
        under[:] = cv2.blendLinear(
            drawing.blank(len(under), len(under), drawing.BELIEF), under, opacity, 1 - opacity
        )


def draw_legend(image: Image, heat: bool, covered: bool) -> None:
    square = np.array([[-9, -9], [9, -9], [9, 9], [-9, 9]])
    rows = [
        "Drone",
        "Its camera\nis off",
        "Ground in\nview now",
        "Chosen for\nthis round",
        "Chosen, but\nunwatched",
        "Target tracked\nthis round",
        "Other target",
        "Believed\ndensity" if heat else "Estimate, with\nuncertainty",
        *(["Smoke or\ncanopy"] if covered else []),
    ]
    icons = np.array([(14, 34 + 44 * row) for row in range(len(rows))], dtype=float)
    for (_, y), words in zip(icons, rows, strict=True):
        parts = words.split("\n")
        for place, part in enumerate(parts):
            drawing.text(image, part, (32, y + 15 * place - 7.5 * (len(parts) - 1)), 13)
    _drone(image, icons[0], 0, on=True, numbered=True)
    _drone(image, icons[1], 0, on=False, numbered=True)
    drawing.lines(image, [icons[2] + square], drone_colour(0), 2, closed=True)
    _region(image, icons[3] + square, 0, on=True)
    _region(image, icons[4] + square, 0, on=False)
    _targets(image, icons[5], 5, tracked=True)
    _targets(image, icons[6], 5, tracked=False)
    if heat:
        for radius in range(10, 0, -1):
            drawing.discs(
                image, icons[7], radius, drawing.mix(drawing.BELIEF, drawing.PAPER, radius / 11)
            )
    else:
        drawing.lines(image, [icons[7] + shapes.CIRCLE * (11, 7)], drawing.BELIEF, closed=True)
    drawing.discs(image, icons[8:], 10, drawing.GREY, 1)


def _side_by_side(centres: FloatArray) -> FloatArray:
    """Drones often fly one above another; move their signs apart so that each can be read."""
    moved = centres + np.outer(np.arange(len(centres)), (0.5, 0.0))
    for _ in range(8):
        gaps = moved[:, None] - moved
        distances = np.maximum(np.linalg.norm(gaps, axis=2, keepdims=True), 1e-9)
        moved += (gaps / distances * np.maximum(_SIGN - distances, 0) * 0.4).sum(axis=1)
    return moved


def _region(image: Image, corners: FloatArray, drone: int, on: bool) -> None:
    if on:
        drawing.tint(image, corners, drone_colour(drone), 0.2)
    else:
        drawing.dashed(image, corners, drone_colour(drone))


def _arrow(image: Image, start: FloatArray, end: FloatArray, colour: drawing.Colour) -> None:
    length = np.hypot(*(end - start))
    if length > 12:
        x, y = 7 * (start - end) / length
        barbs = [
            end + np.array([x - y / 2, y + x / 2]),
            end,
            end + np.array([x + y / 2, y - x / 2]),
        ]
        drawing.lines(image, [[start, end]], colour)
        drawing.lines(image, [barbs], colour)


def _targets(image: Image, centres: FloatArray, radius: float, tracked: bool) -> None:
    if tracked:
        drawing.discs(image, centres, 1.2 * radius, drawing.DARK)
    drawing.discs(image, centres, 0.8 * radius, drawing.TRACKED if tracked else _UNSEEN)


def _drone(image: Image, centre: FloatArray, drone: int, on: bool, numbered: bool) -> None:
    radius = 9 if numbered else 3
    if not on:
        drawing.cross(image, centre, radius + 1.5, 2 + numbered)
    if on or numbered:
        drawing.discs(image, centre, radius - (not on), drone_colour(drone))
    if numbered:
        at = (centre[0] + 1, centre[1])
        drawing.text(image, str(drone), at, 12, drawing.WHITE, align=0.5, bold=True)
