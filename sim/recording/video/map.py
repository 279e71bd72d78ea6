"""The panel that shows plans, truth and beliefs from above."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import BoolArray, FloatArray, Image
from sim.mission.records import LOST, FrameRecord, PlanRecord
from sim.recording import shapes
from sim.recording.video import drawing, signs
from sim.recording.video.info import MissionInfo, working_drones
from sim.world.cover import Cover
from sim.world.meshes import drone_colour

_MARGIN = 0.045  # around the arena [arena sides]
_SIGN = 21  # width of a drone's sign [px]


class Map:
    """World x points up and y to the left, as in the cameras' images."""

    def __init__(
        self, mission: MissionInfo, cover: Cover | None, size: int, beliefs: bool = True
    ) -> None:
        self._mission = mission
        self._cover = cover
        self._beliefs = beliefs
        self._centre = (mission.arena.low + mission.arena.high) / 2
        self._side = mission.arena.x_max - mission.arena.x_min  # [m]
        self._size = size
        self._footprint = mission.settings.camera.footprint
        self._scale = size / (self._side * (1 + 2 * _MARGIN))  # [px/m]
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

    def draw(
        self,
        image: Image,
        record: FrameRecord,
        density: FloatArray | None = None,
        missed: BoolArray | None = None,
    ) -> None:
        """`density` is the belief [targets/m^2] where it has no single estimates.

        `missed` says which targets to mark as lost to the attack.
        """
        working = working_drones(record)
        if self._planned is self._empty or working != self._planned_for:
            self._planned, self._planned_for = self._draw_plan(working), working
        image[:] = self._planned
        if density is not None:
            self._draw_heat(image, density)
        elif self._beliefs:
            self._draw_estimates(image, record)
        if self._cover is not None:
            centres = self._pixels(self._cover.centres(record.flight.time))
            drawing.discs(image, centres, self._cover.radius * self._scale, drawing.GREY, 1)
        positions = record.flight.positions
        footprints = self._pixels(shapes.squares(positions, self._footprint))
        for drone in working:
            if drone in record.verdict.held_back:
                signs.doubt(image, footprints[drone])
            else:
                width = 1 + self._few
                drawing.lines(image, [footprints[drone]], drone_colour(drone), width, closed=True)
        dots, tracked = self._pixels(record.targets.positions), record.tally.marks
        signs.targets(image, dots[~tracked], self._dot, tracked=False)
        if missed is not None:
            signs.missed(image, dots[missed], self._dot)
        signs.targets(image, dots[tracked], self._dot, tracked=True)
        for camera in record.lies:
            signs.lies(image, self._pixels(record.shots[camera].detections.positions))
        centres = self._pixels(positions[:, :2])
        for drone, centre in enumerate(_side_by_side(centres) if self._few else centres):
            signs.drone(image, centre, drone, drone in working, self._few)
            if drone in working and record.round and record.shots[drone].lie is not None:
                drawing.discs(image, centre, 11 if self._few else 5, drawing.ALARM, 2)

    def _pixels(self, points: FloatArray) -> FloatArray:
        return (self._size - 1) / 2 - self._scale * (points - self._centre)[..., ::-1]

    def _draw_empty(self) -> Image:
        image = drawing.blank(self._size, self._size)
        fence = self._pixels(shapes.fence(self._mission.arena))
        drawing.tint(image, fence, drawing.WHITE, 1.0)
        for centre in self._mission.settings.camera.fixed:
            corners = self._pixels(shapes.squares(np.array(centre), self._footprint))
            drawing.tint(image, corners, drawing.DARK, 0.08)
            drawing.lines(image, [corners], drawing.DARK, 1, closed=True)
        self._draw_restricted(image)
        drawing.lines(image, [fence], drawing.GREY, closed=True)
        if self._size >= 300:  # else the margin is too narrow
            words, at = (
                f"{self._side:g} m square; x up, y left",
                (fence[:, 0].max(), self._size - 8),
            )
            drawing.text(image, words, at, 11, drawing.GREY, align=1)
        return image

    def _draw_restricted(self, image: Image) -> None:
        layer, zones = image.copy(), self._mission.zones
        signs.restricted_ground(layer, self._mission, self._pixels)
        for zone in zones if len(zones) <= drawing.MAX_NUMBERED else ():
            x, y = self._pixels(zone.outline).clip(0, self._size).mean(axis=0)
            words = f"{zone.effect} {zone.probability:.0%}"
            drawing.text(layer, words, (x, y), 12, signs.zone_colour(zone), 0.5, bold=True)
        image[self._inside] = layer[self._inside]

    def _draw_plan(self, working: frozenset[int]) -> Image:
        if self._plan is None:
            return self._empty
        image, legs = self._empty.copy(), self._plan.legs
        for drone, choice in enumerate(self._plan.choices):
            if choice != LOST:
                region = shapes.swept(legs.starts[drone], legs.ends[drone], self._footprint)
                signs.region(image, self._pixels(region), drone, drone in working)
                leg = self._pixels(np.array([legs.starts[drone, :2], legs.ends[drone, :2]]))
                if self._few:
                    signs.arrow(image, leg[0], leg[1], drone_colour(drone))
        return image

    def _draw_estimates(self, image: Image, record: FrameRecord) -> None:
        estimates = record.estimates
        if estimates.covariances is None:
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

    def _draw_heat(self, image: Image, density: FloatArray) -> None:
        smooth = cv2.GaussianBlur(density.astype(np.float32), (0, 0), 1.5)
        per_footprint = smooth * np.float32(self._footprint**2)
        under = image[self._inside]
        opacity = cv2.resize(0.85 * per_footprint / (per_footprint + 10), under.shape[:2])
        under[:] = cv2.blendLinear(
            drawing.blank(len(under), len(under), drawing.BELIEF), under, opacity, 1 - opacity
        )


def _side_by_side(centres: FloatArray) -> FloatArray:
    """Drones often fly one above another; move their signs apart so that each can be read."""
    moved = centres + np.outer(np.arange(len(centres)), (0.5, 0.0))
    for _ in range(8):
        gaps = moved[:, None] - moved
        distances = np.maximum(np.linalg.norm(gaps, axis=2, keepdims=True), 1e-9)
        pushes = (gaps / distances * np.maximum(_SIGN - distances, 0) * 0.4).sum(axis=1)
        if not pushes.any():
            break
        moved += pushes
    return moved
