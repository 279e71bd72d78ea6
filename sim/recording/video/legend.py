"""What the signs on the map mean."""

from __future__ import annotations

import numpy as np

from perception.arrays import Image
from sim.recording import shapes
from sim.recording.video import drawing, signs
from sim.world.meshes import drone_colour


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
    signs.drone(image, icons[0], 0, on=True, numbered=True)
    signs.drone(image, icons[1], 0, on=False, numbered=True)
    drawing.lines(image, [icons[2] + square], drone_colour(0), 2, closed=True)
    signs.region(image, icons[3] + square, 0, on=True)
    signs.region(image, icons[4] + square, 0, on=False)
    signs.targets(image, icons[5], 5, tracked=True)
    signs.targets(image, icons[6], 5, tracked=False)
    if heat:
        for radius in range(10, 0, -1):
            drawing.discs(
                image, icons[7], radius, drawing.mix(drawing.BELIEF, drawing.PAPER, radius / 11)
            )
    else:
        drawing.lines(image, [icons[7] + shapes.CIRCLE * (11, 7)], drawing.BELIEF, closed=True)
    drawing.discs(image, icons[8:], 10, drawing.GREY, 1)
