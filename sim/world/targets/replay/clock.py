"""When each fix was taken: from times, dates, or frames and their rate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.tables import Table
from sim.tables.times import DateOrder, Times, read_times
from sim.world.targets.replay.clock_parts import dated_times, joined_parts
from sim.world.targets.replay.steps import Steps

USUAL_FPS = 25.0
_AGREEMENT = 0.1  # share by which velocity columns may differ from the positions


def times_from_clock(table: Table, date_order: DateOrder | None) -> Times:
    table = joined_parts(table)
    name = "t" if "t" in table else "date"
    dated = dated_times(table, date_order) if name == "t" and "date" in table else None
    times = dated or read_times(table, name, date_order)
    if "nanoseconds" in table:
        seconds = times.seconds + 1e-9 * table.numbers("nanoseconds", 0, 1e9)
        times = Times((seconds - seconds.min()).round(6), "with its nanoseconds")
    used = ["date", name] if dated else [name]
    source = " and ".join(table.label(column) for column in used)
    return times._replace(meaning=f"t from {source} {times.meaning}")


def times_from_frames(
    table: Table, names: Sequence[str], points: FloatArray, fps: float | None, stated: float | None
) -> Times:
    """At the rate that the user gives, the file states, or its velocities imply, in that order."""
    frames = whole_numbers(table, "frame")
    frames -= frames.min()
    implied = implied_rate(table, Steps.of(frames, names, points))
    if implied and not 1.5 < implied < 2000:  # velocities for each frame, or in another unit
        implied = None
    if implied:
        near = (
            r for r in (USUAL_FPS, round(implied), round(implied, 1)) if abs(r / implied - 1) < 0.03
        )
        implied = float(next(near, implied))
    rate, reason = (
        (fps, "targets.fps")
        if fps
        else (stated, "as the file states")
        if stated
        else (implied, "as its velocity columns imply")
        if implied
        else (USUAL_FPS, "assumed: set targets.fps")
    )
    doubt = ""
    for other, witness in ((stated, "the file states"), (implied, "its velocity columns imply")):
        if other and abs(other / rate - 1) > _AGREEMENT:
            doubt = (
                f"{table.path} is played at a frame rate of {rate:g}, but {witness} {other:g} "
                f"frames/s: if that is right, set targets.fps={other:g}."
            )
    heading = table.label("frame")
    return Times(
        frames / rate, f"t from {heading} at a frame rate of {rate:g} fps ({reason})", doubt
    )


def implied_rate(table: Table, steps: Steps) -> float | None:
    """The velocity columns over the speeds of `steps`, if the two keep in proportion."""
    if "vx" not in table or "vy" not in table:
        return None
    try:
        velocities = np.column_stack([table.numbers(name, -1e9, 1e9) for name in ("vx", "vy")])
    except InputError:  # they are only a second opinion
        return None
    stated = np.hypot(*(velocities[steps.starts] + velocities[steps.ends]).T) / 2
    moving = (steps.lengths > 1e-9) & (steps.intervals > 0) & (stated > 0)
    if np.count_nonzero(moving) < 3:
        return None
    ratios = stated[moving] * steps.intervals[moving] / steps.lengths[moving]
    low, middle, high = np.percentile(ratios, [25, 50, 75])
    return float(middle) if high < 1.5 * low else None


def whole_numbers(table: Table, name: str) -> FloatArray:
    numbers = table.numbers(name, -1e15, 1e15)
    for row in np.flatnonzero(numbers % 1)[:1].tolist():
        problem = f"{numbers[row]:g} is not a whole {name} number"
        if name == "frame":
            seconds = table.references("frame") | {"t": table.cells[name].reference}
            problem += f": if these are seconds, use {table.naming.advice('frame', **seconds)}"
        raise table.error(row, name, problem)
    return numbers
