"""What the signs on the map mean."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from perception.arrays import FloatArray, Image
from sim.recording import shapes
from sim.recording.video import drawing, signs
from sim.recording.video.info import MissionInfo
from sim.world.meshes import drone_colour

Entry = tuple[str, Callable[[Image, FloatArray], object]]  # words, and what draws the sign there

_SQUARE = np.array([[-9, -9], [9, -9], [9, 9], [-9, 9]])
_KNOWLEDGE = {"known": "known", "learned": "being learned", "ignored": "ignored"}

DRONE: Entry = ("Drone", lambda image, at: signs.drone(image, at, 0, on=True, numbered=True))
OFF: Entry = ("Its camera\nis off", lambda image, at: signs.drone(image, at, 0, False, True))
IN_VIEW: Entry = (
    "Ground in\nview now",
    lambda image, at: drawing.lines(image, [at + _SQUARE], drone_colour(0), 2, closed=True),
)
CHOSEN: Entry = (
    "Chosen for\nthis round",
    lambda image, at: signs.region(image, at + _SQUARE, 0, on=True),
)
UNWATCHED: Entry = (
    "Chosen, but\nunwatched",
    lambda image, at: signs.region(image, at + _SQUARE, 0, on=False),
)
TRACKED: Entry = ("Target tracked\nthis round", lambda image, at: signs.targets(image, at, 5, True))
MISSED: Entry = (
    "Missed: the camera\nabove it was off",
    lambda image, at: signs.missed(image, at, 5),
)
OTHER: Entry = ("Other target", lambda image, at: signs.targets(image, at, 5, tracked=False))


def belief(heat: bool) -> Entry:
    def blur(image: Image, at: FloatArray) -> None:
        for radius in range(10, 0, -1):
            drawing.discs(
                image, at, radius, drawing.mix(drawing.BELIEF, drawing.PAPER, radius / 11)
            )

    def ellipse(image: Image, at: FloatArray) -> None:
        drawing.lines(image, [at + shapes.CIRCLE * (11, 7)], drawing.BELIEF, closed=True)

    return ("Believed\ndensity", blur) if heat else ("Estimate, with\nuncertainty", ellipse)


def hazards(mission: MissionInfo, covered: bool) -> list[Entry]:
    """The signs that only some runs have."""

    def hatched(colour: drawing.Colour) -> Callable[[Image, FloatArray], None]:
        return lambda image, at: drawing.hatch(image, at + _SQUARE, colour)

    entries: list[Entry] = []
    if mission.lies:
        entries.append(("Reported by\na liar", signs.lies))
    if mission.defended:
        entries.append(("Camera not\nbelieved", lambda image, at: signs.doubt(image, at + _SQUARE)))
    if covered:
        entries.append(
            ("Smoke or\ncanopy", lambda image, at: drawing.discs(image, at, 10, drawing.GREY, 1))
        )
    if mission.zones:
        colour = signs.zone_colour(mission.zones[0])
        entries.append((f"Risk zone,\n{_KNOWLEDGE[mission.zone_knowledge]}", hatched(colour)))
    if mission.settings.arena.no_fly:
        entries.append(("No-fly zone", hatched(drawing.DARK)))
    return entries


def draw_column(image: Image, entries: Sequence[Entry]) -> None:
    step = min(44, (len(image) - 40) / len(entries))
    for row, entry in enumerate(entries):
        _draw(image, entry, 14, 12 + step * (row + 0.5), 13 if step > 34 else 12)


def draw_row(image: Image, entries: Sequence[Entry]) -> None:
    size = 13 if len(entries) < 10 else 11
    widths = [
        50 + max(drawing.text_width(line, size) for line in words.split("\n"))
        for words, _ in entries
    ]
    spare = min((image.shape[1] - sum(widths)) / len(entries), 20)
    left = (image.shape[1] - sum(widths) - spare * len(entries)) / 2 + 24
    for entry, width in zip(entries, widths, strict=True):
        _draw(image, entry, left, len(image) / 2, size)
        left += width + spare


def _draw(image: Image, entry: Entry, x: float, y: float, size: int) -> None:
    words, sign = entry
    sign(image, np.rint([x, y]))
    lines = words.split("\n")
    for place, line in enumerate(lines):
        drawing.text(image, line, (x + 18, y + (size + 2) * (place - (len(lines) - 1) / 2)), size)
