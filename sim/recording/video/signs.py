"""The signs on the map, which its legend shows too."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from perception.arrays import FloatArray, Image
from sim.recording.video import drawing
from sim.recording.video.info import MissionInfo, ZoneInfo
from sim.world.meshes import drone_colour

_UNSEEN = (120, 125, 132)
_JAMMED = (214, 110, 10)
_DIAMOND = 7 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def region(image: Image, corners: FloatArray, number: int, on: bool) -> None:
    if on:
        drawing.tint(image, corners, drone_colour(number), 0.2)
    else:
        drawing.dashed(image, corners, drone_colour(number))


def arrow(image: Image, start: FloatArray, end: FloatArray, colour: drawing.Colour) -> None:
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


def targets(image: Image, centres: FloatArray, radius: float, tracked: bool) -> None:
    if tracked:
        drawing.discs(image, centres, 1.2 * radius, drawing.DARK)
    drawing.discs(image, centres, 0.8 * radius, drawing.TRACKED if tracked else _UNSEEN)


def drone(image: Image, centre: FloatArray, number: int, on: bool, numbered: bool) -> None:
    if not on:
        drawing.cross(image, centre, 10.5 if numbered else 4.5, 2 + numbered)
    if numbered:
        drawing.badge(image, str(number), centre, drone_colour(number))
    elif on:
        drawing.discs(image, centre, 3, drone_colour(number))


def missed(image: Image, centres: FloatArray, radius: float) -> None:
    drawing.discs(image, centres, radius, drawing.ALARM)


def lies(image: Image, centres: FloatArray) -> None:
    """Where a lying camera says that targets are."""
    drawing.lines(image, centres.reshape(-1, 1, 2) + _DIAMOND, drawing.ALARM, 1, closed=True)


def doubt(image: Image, corners: FloatArray) -> None:
    """The ground in view of a camera that the defence holds back."""
    drawing.tint(image, corners, drawing.DARK, 0.15)
    drawing.dashed(image, corners, drawing.DARK, 2)


def zone_colour(zone: ZoneInfo) -> drawing.Colour:
    return drawing.ALARM if zone.effect == "crash" else _JAMMED


def restricted_ground(
    image: Image, mission: MissionInfo, pixels: Callable[[FloatArray], FloatArray], bold: int = 1
) -> None:
    """Risk zones and no-fly polygons, on a view from above."""
    for zone in mission.zones:
        drawing.hatch(image, pixels(zone.outline), zone_colour(zone), bold)
    for corners in mission.settings.arena.no_fly:
        drawing.hatch(image, pixels(np.array(corners)), drawing.DARK, bold)
