"""Write ArUco or AprilTag markers to a PDF, at their true size. Print it at 100%."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from perception.marker_reader import dictionary_named
from perception.markers import DICTIONARY, marker_plate
from sim.command import command
from sim.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPERS = {  # [mm]
    **{"a4": (210, 297), "letter": (215.9, 279.4), "a3": (297, 420), "tabloid": (279.4, 431.8)},
    **{"a2": (420, 594), "a1": (594, 841), "a0": (841, 1189)},
}
_EDGE = 6.0  # of the paper, which printers cannot reach [mm]
_CAPTION = 6.0  # height of the line under a marker [mm]
_INCH = 25.4  # [mm]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m sim.markers", description=__doc__)
    add = parser.add_argument
    add("ids", nargs="+", help="such as 0-11 20 25")
    add("--side", type=float, required=True, metavar="M", help="of the black square [m]")
    add("--dictionary", default=DICTIONARY, help=f"any of OpenCV's; default {DICTIONARY}")
    add("--paper", type=str.lower, choices=PAPERS, default="a4", help="default a4")
    add("--output", type=Path, default=Path("markers.pdf"), help="default markers.pdf")
    options = parser.parse_args(arguments)
    try:
        labels = _labels(options.ids, len(dictionary_named(options.dictionary).bytesList))
    except ValueError as error:
        raise InputError(str(error)) from error
    sheets = pages(labels, 1000 * options.side, options.dictionary, options.paper)
    first = next(sheets)  # refuses a wrong size before any file is made

    from matplotlib.backends.backend_pdf import PdfPages

    try:
        with options.output.open("xb") as file, PdfPages(file) as pdf:
            pdf.savefig(first)
            for sheet in sheets:
                pdf.savefig(sheet)
    except OSError as error:
        raise InputError(
            f"--output {options.output} cannot be written ({error.strerror}): choose another."
        ) from error
    print(
        f"{options.output}: {len(labels)} markers. Print at 100%, and find them with "
        f"detector=markers detector.dictionary={options.dictionary} detector.side={options.side:g}"
    )


def pages(labels: Sequence[int], side: float, dictionary: str, paper: str) -> Iterator[Figure]:
    """Markers of `side` [mm], each with a white border of one cell and a line to cut along."""
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch, Rectangle
    from matplotlib.path import Path as Outline

    cells = dictionary_named(dictionary).markerSize + 2
    room = np.array(PAPERS[paper]) - 2 * _EDGE
    largest = room[0] * cells / (cells + 2)
    if not 10 <= side <= largest:
        raise InputError(
            f"--side {side / 1000:g} does not fit {paper}: choose 0.01 to {int(largest) / 1000:g} "
            "m, or another --paper."
        )
    cell = side / cells
    tile = side + 2 * cell + np.array([0.0, _CAPTION])
    columns, rows = np.maximum(room // tile, 1).astype(int).tolist()
    origin = _EDGE + (room - tile * (columns, rows)) / 2
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    width, height = PAPERS[paper]
    for first in range(0, len(labels), columns * rows):
        figure = Figure((width / _INCH, height / _INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for place, label in enumerate(labels[first : first + columns * rows]):
            corner = origin + tile * divmod(place, columns)[::-1]
            black = np.argwhere(marker_plate(label, 1, dictionary) == 0)[:, None, ::-1]
            # As one outline, the cells print without hairlines between them.
            outline = Outline.make_compound_path_from_polys(corner + cell * (1 + black + square))
            axes.add_artist(PathPatch(outline, facecolor="black", linewidth=0, snap=False))
            axes.add_artist(Rectangle(tuple(corner), *tile, fill=False, color="0.85", lw=0.3))
            caption = f"{label}   {dictionary}   {side:g} mm" if side >= 30 else str(label)
            x, y = corner + tile * (0.5, 1) - (0, _CAPTION / 2)
            axes.text(x, y, caption, size=6, color="0.4", ha="center", va="center")
        yield figure


def _labels(words: Sequence[str], count: int) -> list[int]:
    labels: list[int] = []
    for word in " ".join(words).replace(",", " ").split() or [""]:
        ends = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        if not (ends and int(ends[1]) <= int(ends[2] or ends[1]) < count):
            raise ValueError(f"{word!r} is not an id, or a range of them, from 0 to {count - 1}.")
        labels += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    return labels


if __name__ == "__main__":
    command(main)
