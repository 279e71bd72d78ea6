"""Formats without a header, recognised by their numbers and never by their width alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from perception.arrays import FloatArray
from sim.tables import headings
from sim.tables.grid import Grid
from sim.tables.header import Place
from sim.tables.numbers import parse_number, proven_mark
from sim.tables.places import numbered_places

GEOLIFE = "a GeoLife track"
_MOST_FRAMES = 1e8  # beyond this, the first column is a clock
_ROS2_WIDTHS = {6: 3, 10: 3, 46: 3, 89: 4}  # stamped points and poses, and odometry: where x is


def unnamed_format(grid: Grid) -> tuple[str, dict[str, Place]] | None:
    """The format's name, and where it has its columns."""
    rows, width = sampled_numbers(grid), grid.layout.width
    is_numeric = np.isfinite(rows).mean(axis=0) >= 0.5
    is_whole = (np.nan_to_num(rows) % 1 == 0).mean(axis=0) > 0.9

    def found(name: str, **indices: int) -> tuple[str, dict[str, Place]]:
        return name, numbered_places(headings.RECORDING, indices)

    if width == 7 and grid.top[0].strip().lower().startswith("geolife"):
        return found(GEOLIFE, latitude=0, longitude=1, date=5, t=6)
    if is_numeric.all():
        if width in (8, 17) and _has_quaternions(rows):
            return found("a TUM or EuRoC trajectory (t x y z, quaternion)", t=0, x=1, y=2, z=3)
        if width == 8 and is_whole[:2].all() and np.nanmedian(np.abs(rows[:, 3])) < 3:
            name = "obsmat (frame id x z y vx vz vy)"
            return found(name, frame=0, id=1, x=2, y=4, vx=5, vy=7)
        if width == 4 and is_whole[1] and np.nanmedian(rows[:, 0]) < _MOST_FRAMES:
            return found("ETH/UCY (frame id x y)", frame=0, id=1, x=2, y=3)
    x = _ROS2_WIDTHS.get(width, 2)
    is_stamped = is_numeric[:2].all() and is_whole[:2].all() and (rows[:, 1] > 1e6).any()
    if x > 2 and is_stamped and not is_numeric[2:x].any() and is_numeric[x:].all():
        name, places = found("ros2 topic echo", t=0, nanoseconds=1, x=x, y=x + 1, z=x + 2)
        return name, places | {"t": replace(places["t"], unit="s")}
    return None


def sampled_numbers(grid: Grid) -> FloatArray:
    """The first rows, (rows, columns), with NaN for what is no number."""
    rows = [row[: grid.layout.width] for row in grid.sample]
    mark = proven_mark(cell for row in rows for cell in row) or "."
    numbers = np.array([[parse_number(cell, mark) for cell in row] for row in rows], dtype=float)
    return np.where(np.abs(numbers) < 1e30, numbers, np.nan)


def _has_quaternions(rows: FloatArray) -> bool:
    is_unit = np.abs(np.linalg.norm(rows[:, 4:8], axis=1) - 1) < 0.02
    return bool(is_unit.mean() > 0.9 and len(np.unique(rows[:, 0])) > 0.6 * len(rows))
