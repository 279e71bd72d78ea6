"""Recognises boxes in an image, which are no positions on the ground."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from sim.errors import InputError
from sim.tables import headings
from sim.tables.grid import Grid
from sim.tables.header import Place, letters, locate, words_and_unit
from sim.world.targets.replay.unnamed import sampled_numbers

_LEAST_SIDE = 8  # of a usual box [px]; a vehicle's narrower side in metres is less
_PIXELS = ("px", "pixel", "pixels")


def refuse_boxes(grid: Grid, places: Mapping[str, Place]) -> None:
    if grid.naming.choices.keys() & {"x", "y", "latitude", "longitude"} or "latitude" in places:
        return
    if _has_box_headings(grid, places) if grid.headings else _has_box_numbers(grid):
        what = "boxes in pixels"
    elif "x" in places and words_and_unit(places["x"].heading)[1] in _PIXELS:
        what = "points in pixels"
    else:
        return
    raise InputError(
        f"{grid.where}: these are {what}, not positions on the ground. {grid.contents} "
        "To turn boxes into tracks, use python -m sim.track footage=FILE calibration=FILE "
        "poses=FILE detector=boxes detector.file=FILE. If they are positions after all, name them "
        f"with {grid.naming.advice(x='N:m', y='N:m')}, where each N is a column's number from 1."
    )


def _has_box_headings(grid: Grid, places: Mapping[str, Place]) -> bool:
    if "x" not in places:
        return bool(locate([headings.BOX_CORNER], grid.headings)) and not _are_points(grid)
    sizes = locate(headings.BOX_SIZE, grid.headings)
    if len(sizes) < 2 or places["x"].unit:
        return False
    sides = sampled_numbers(grid)[:, [place.index for place in sizes]]
    return bool((sides >= _LEAST_SIDE).all(axis=1).mean() > 0.5)


def _are_points(grid: Grid) -> bool:
    """Whether x1 and x2 are too near each other for corners, and are no shares of an image."""
    names = [letters(heading) for heading in grid.headings]
    if "x1" not in names or "x2" not in names:
        return False
    first, second = sampled_numbers(grid)[:, [names.index("x1"), names.index("x2")]].T
    return bool((np.abs(second - first) < _LEAST_SIDE).all() and (np.abs(first) > 1).any())


def _has_box_numbers(grid: Grid) -> bool:
    """As MOT has them, frame id left top width height, or as id left top right bottom frame."""
    if not 6 <= grid.layout.width <= 12:
        return False
    rows = sampled_numbers(grid)
    is_counted = (np.nan_to_num(rows[:, :2], nan=0.5) % 1 == 0).all(axis=1) & (rows[:, 0] < 1e8)
    has_sizes = (rows[:, 4:6] >= _LEAST_SIDE).all(axis=1) & (rows[:, 3] != 0)
    has_corners = (rows[:, 3:5] - rows[:, 1:3] >= _LEAST_SIDE).all(axis=1)
    return bool(max((is_counted & has_sizes).mean(), (is_counted & has_corners).mean()) > 0.8)
