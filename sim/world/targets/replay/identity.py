"""Which column tells the targets apart, and whether one was missed."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from perception.arrays import FloatArray
from sim.tables import Table, headings
from sim.tables.grid import Grid
from sim.tables.header import Place, matches, words_and_unit
from sim.tables.places import free_headings
from sim.world.targets.replay.steps import Steps

_MAX_CANDIDATES, _SEARCHED_COLUMNS = 12, 200
_FRACTION = re.compile(r"[+-]?\d*[.,]\d*[1-9]0*")
_MUCH_SHORTER = 0.7
_LOOK_AHEAD = 40  # [fixes] and so the most targets whose turn-taking shows


def id_place(grid: Grid, places: Mapping[str, Place]) -> dict[str, Place]:
    """Of the headings that suggest an id, the first that neither numbers the rows nor lumps them.

    A column that numbers the rows is still given if it is all there is and is plainly headed, so
    that it is refused by name.
    """
    found = [
        place
        for place in matches(headings.TARGET_ID, free_headings(grid, places.values()))
        if words_and_unit(place.heading)[0][-2:] != ("frame", "id")  # ROS's frame of reference
    ][:_MAX_CANDIDATES]
    clock = places.get("t") or places.get("frame")
    if not found or (len(found) == 1 and not found[0].by_ending):
        return {"id": found[0]} if found else {}
    *columns, times = _columns(grid, [*found, clock or found[0]])
    ranked = []
    for order, (place, ids) in enumerate(zip(found, columns, strict=True)):
        if len(set(ids)) < len(ids) and ("" not in ids or (any(ids) and not place.by_ending)):
            lumped = 1 - len(set(zip(ids, times, strict=True))) / len(ids)  # at one instant
            ranked.append((round(lumped, 1), order, place))
    if ranked:
        best = min(ranked)[2]
        is_twin = list(grid.headings).count(best.heading) > 1
        return {"id": replace(best, repeated=is_twin)}
    return {} if found[0].by_ending else {"id": found[0]}


def jumps(steps: Steps) -> bool:
    """Whether a target is in two places at once, or keeps leaping away and coming back."""
    if len(steps.lengths) < 2:
        return False
    if ((steps.intervals == 0) & (steps.lengths > 0)).mean() > 0.2:
        return True
    points, owners = steps.points, steps.owners
    nearest = np.full(len(points), np.inf)
    for ahead in range(2, min(_LOOK_AHEAD + 1, len(points))):
        apart = np.hypot(*(points[ahead:] - points[:-ahead]).T)
        apart[owners[ahead:] != owners[:-ahead]] = np.inf
        nearest[:-ahead] = np.minimum(nearest[:-ahead], apart)
    if not np.isfinite(nearest).any():
        return False
    turns = np.vecdot(steps.moves[1:], steps.moves[:-1])
    leap, back = np.median(steps.lengths), np.median(nearest[np.isfinite(nearest)])
    return bool((turns < 0).mean() > 0.4 and leap > 3 * back and leap > 0.02 * np.ptp(points))


def better_id(
    grid: Grid, table: Table, times: FloatArray, points: FloatArray, now: Steps
) -> int | None:
    """The column by which the fixes make the shortest steps, if far shorter than they are now."""
    best, shortest = None, now.lengths.mean() / 3 if len(now.lengths) else np.inf
    for index, ids in _unused_columns(grid, table).items():
        steps = Steps.of(times, ids, points)
        if 2 * len(steps.lengths) >= len(times) and steps.lengths.mean() < shortest:
            best, shortest = index, 0.9 * steps.lengths.mean()
    return best


def is_guessed(table: Table) -> bool:
    """Whether the id column was taken only for the last word of its heading, as lane_id is."""
    found = matches(headings.TARGET_ID, [table.cells["id"].heading]) if "id" in table else []
    return bool(found) and found[0].by_ending and "id" not in table.naming.choices


def possible_id(
    grid: Grid, table: Table, times: FloatArray, points: FloatArray, now: Steps
) -> int | None:
    """A column that changes just where a target's clock starts anew, or is headed like an id.

    A mark on some of one target's fixes is none: to split them by it lengthens the way. Beside an
    id that was guessed, any column will do that shortens it much.
    """
    names = table.cells["id"].values if "id" in table else [""] * len(table)
    ticks = np.diff(times) * [before == after for before, after in pairwise(names)]
    restarts = ticks < 0 if (ticks < 0).sum() < (ticks > 0).sum() else ticks > 0
    targets = len(set(names))
    to_beat = now.lengths.sum() * (_MUCH_SHORTER if "id" in table else 1)  # [m]
    for index, ids in _unused_columns(grid, table).items():
        if not targets < (count := len(set(ids))) <= len(ids) / 2:
            continue
        words = words_and_unit(grid.headings[index])[0] if grid.headings else ()
        changes = np.array([before != after for before, after in pairwise(ids)])
        if changes.sum() == count - 1 and restarts.any() and changes[restarts].all():
            return index
        is_hinted = bool(headings.ID_HINTS.intersection(words[-1:]))
        is_candidate = is_hinted or "id" in table
        if is_candidate and Steps.of(times, ids, points).lengths.sum() < to_beat:
            return index
    return None


def in_two_files_at_once(table: Table, steps: Steps) -> bool:
    """Whether a folder's targets keep changing files, as none does whose days are files."""
    files = np.array([str(file) for file in table.files])
    return len(steps.starts) > 0 and (files[steps.starts] != files[steps.ends]).mean() > 0.3


def _unused_columns(grid: Grid, table: Table) -> dict[int, tuple[str, ...]]:
    """Those that could hold ids, in the rows of `table`."""
    used = {cells.reference for cells in table.cells.values()}
    indices = [
        index
        for index in range(min(grid.layout.width, _SEARCHED_COLUMNS))
        if grid.reference(index) not in used
        and all(row[index] and not _FRACTION.fullmatch(row[index]) for row in grid.sample[1:])
    ][:_MAX_CANDIDATES]
    if not indices:
        return {}
    lines = set(table.lines)
    rows = [[row[index] for index in indices] for line, row in grid.rows() if line in lines]
    return (
        dict(zip(indices, zip(*rows, strict=True), strict=True)) if len(rows) == len(table) else {}
    )


def _columns(grid: Grid, places: Sequence[Place]) -> list[tuple[str, ...]]:
    rows = [[row[place.index] for place in places] for _, row in grid.rows()]
    return list(zip(*rows, strict=True)) if rows else [()] * len(places)
