"""Signs that a recording was misread, each with its likely cause."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Table
from sim.tables.positions import could_be_degrees, degrees_advice
from sim.tables.text import quoted
from sim.world.targets.replay.clock import implied_rate
from sim.world.targets.replay.formats import RecordingText
from sim.world.targets.replay.identity import (
    better_id,
    in_two_files_at_once,
    is_guessed,
    jumps,
    possible_id,
)
from sim.world.targets.replay.steps import Steps

_CREEPING = 0.004  # [m/s]; as degrees, that is faster than an airliner
_RACING = 28.0  # [m/s]; only a motorway is faster, and that is narrow
_IMAGE_SIDES = (100, 8000)  # [px]


def check_ids(
    source: RecordingText,
    table: Table,
    times: FloatArray,
    names: Sequence[str],
    points: FloatArray,
    steps: Steps,
) -> Iterator[str]:
    """Refuse ids that are plainly wrong, and warn of those that may be."""
    grid, naming = source.grid, table.naming
    numbers_rows = "id" in table and not len(steps.lengths) and times.any()
    is_instant = "id" not in table and not times.any()
    if source.format.startswith("ETH") and "id" not in naming.choices:
        _check_order(table, names, points, steps)
    others = {} if table.has_header else table.references()
    if is_guessed(table) and table.files and in_two_files_at_once(table, steps):
        yield (
            f"{table.path}: its files share the ids in {quoted(table.cells['id'].heading)} at the "
            f"same times. If each file is a target, use {naming.advice(id=None)}."
        )
        return
    if not (numbers_rows or is_instant or jumps(steps)):
        is_open = is_guessed(table) or ("id" not in table and "id" not in naming.choices)
        index = possible_id(grid, table, times, points, steps) if grid and is_open else None
        if grid and index is not None:
            taken = "has no column id that is known, so it is read as one target. If it is several"
            if "id" in table:
                taken = f"takes its ids from {table.label('id')}. If that lumps targets together"
            advice = naming.advice(**others | {"id": grid.reference(index)})
            yield f"{table.path} {taken}, use {advice}."
        return
    index = better_id(grid, table, times, points, steps) if grid else None
    column = "N" if index is None or not grid else grid.reference(index)
    advice = naming.advice(**others | {"id": column})
    advice += ", where N is its heading or its number from 1" * (column == "N")
    contents = f" {grid.contents}" if grid else ""
    if numbers_rows:
        alone = (
            f", or say that all rows are one target with {naming.advice(**others | {'id': None})}"
        )
        raise InputError(
            f"{table.path} has one fix for each id in {quoted(table.cells['id'].heading)}, so "
            f"nothing moves: if that column numbers the rows, name the targets' column "
            f"with {advice}{alone * (index is None)}.{contents}"
        )
    if is_instant or (index is not None and "id" not in table and "id" not in naming.choices):
        raise InputError(
            f"{table.path} has no column id that is known, and its rows are not one target's: "
            f"they jump between places.{contents} Name the id column with {advice}."
        )
    if index is not None or np.median(steps.lengths) > 1 or not np.median(steps.intervals):
        if index is None and not np.median(steps.intervals):
            finer = naming.advice(**others | {"t": "N"})
            advice += f". If it is one, its clock is too coarse: name a finer one with {finer}"
        yield (
            f"{table.path}: a target jumps between places, {np.median(steps.lengths):.3g} m at a "
            f"time. If it is really several, an id column was missed: name it with {advice}."
            f"{contents}"
        )


def _check_order(table: Table, names: Sequence[str], points: FloatArray, steps: Steps) -> None:
    """Four bare columns may as well be id, frame, x and y."""
    swapped = Steps.of(table.numbers("id"), table.cells["frame"].values, points)
    if 2 * len(swapped.lengths) <= len(names):
        return
    if not len(steps.lengths) or np.median(swapped.lengths) < np.median(steps.lengths) / 3:
        usual = table.naming.advice(frame="1", id="2", x="3", y="4")
        raise InputError(
            f"{table.path} has 4 unnamed columns, and as frame id x y its targets jump between "
            "places. For id frame x y use "
            f"{table.naming.advice(id='1', frame='2', x='3', y='4')}; or insist with {usual}."
        )


def check_scale(
    table: Table, times: FloatArray, points: FloatArray, steps: Steps, rivals: Mapping[str, float]
) -> Iterator[str]:
    """`points` are as the file has them, if it has x and y. `rivals` are as in `Times`."""
    path, speed, (width, depth) = table.path, steps.typical_speed, np.ptp(points, axis=0)
    is_aside = max(width, depth) < np.abs(points).max() / 3  # metres mostly lie around 0
    creeps = (
        speed < (_CREEPING if is_aside else _CREEPING / 10) if speed else max(width, depth) < 0.2
    )
    in_degrees = creeps and could_be_degrees(table, points)
    if not (in_degrees and is_aside) and (unit := _finer_unit(times, steps, rivals)):
        yield (
            f"{path}: its fixes are {np.median(steps.intervals):,.0f} s apart, and barely move. If "
            f"its clock counts in {unit}, say so with {table.unit_advice('t', unit)}."
        )
        return
    if in_degrees:
        yield (
            f"{path}: x and y look like degrees of longitude and latitude, but were read as "
            f"metres. If they are degrees, say so with {degrees_advice(table, points)}."
        )
    fits_image = points.min() >= 0 and _IMAGE_SIDES[0] < points.max() < _IMAGE_SIDES[1]
    is_bare = "x" in table and not table.cells["x"].unit
    races = speed > _RACING and min(width, depth) > _IMAGE_SIDES[0]
    if is_bare and fits_image and len(points) > 9 and (races or not (points % 0.5).any()):
        yield (
            f"{path}: x and y look like pixels, but were read as metres. For a view from above, "
            "set targets.space_scale to the metres in a pixel; for any other, use sim.track."
        )
    if "t" in table and (ratio := implied_rate(table, steps)) and not 0.75 < ratio < 1.33:
        yield (
            f"{path}: its velocity columns are {ratio:.3g} times the speeds that its positions and "
            f"times give. Check the units of all three; {table.naming.key} can set them."
        )
    if _height(table) > max(5 * depth, 0.3 * width) and "y" not in table.naming.choices:
        others = {} if table.has_header else table.references("y", "z")
        advice = table.naming.advice("z", **others, y=table.references()["z"])
        yield f"{path}: z varies far more than y. If y is the height, use {advice}."
    instants = np.unique(times)
    if len(instants) > 5 and instants[1] - instants[0] > 100 * (instants[-1] - instants[1]):
        yield (
            f"{path}: its first fix is {instants[1]:.6g} s before all others. If that time is "
            f"wrong, delete the row or set targets.skip={instants[1]:.15g}."
        )


def _finer_unit(times: FloatArray, steps: Steps, rivals: Mapping[str, float]) -> str | None:
    """For a clock that counts from a computer's start, and so has no telling size."""
    interval = np.median(steps.intervals) if len(steps.intervals) else 0
    if interval < 10 or ("ms" in rivals and (times % 1).any()):
        return None
    for unit, factor in rivals.items():
        if interval * factor < 2.5:
            return unit if 0 < steps.typical_speed / factor < _RACING else None
    return None


def _height(table: Table) -> float:
    try:
        return float(np.ptp(table.numbers("z", -1e9, 1e9))) if "z" in table else 0.0
    except InputError:  # nothing else needs z
        return 0.0
