"""A map of where the drones flew, for runs that have no-fly zones."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from sim.errors import InputError
from sim.report import style
from sim.results.comparison import Comparison, Run
from sim.results.runs import read_run
from sim.tables import printable

_MAX_PANELS = 4
_MAX_ROWS = 200_000  # of flight.csv; later ones are not drawn
_COLOURS = (style.BLUE, style.GREEN, style.ORANGE, style.PURPLE, style.SKY, style.BLACK)


def flight_map(comparison: Comparison) -> tuple[Figure, str] | None:
    """One run of each planner in the first setting that has zones, and that setting's name."""
    firsts: dict[str, dict[str, Run]] = {}
    for run in comparison.runs:
        if run.status == "complete":
            firsts.setdefault(run.condition, {}).setdefault(run.planner, run)
    for condition, runs in firsts.items():
        with suppress(InputError, OSError, ValueError):  # files that were removed or rewritten
            shown = list(runs.values())[:_MAX_PANELS]
            if read_run(shown[0].folder).config.get("arena", {}).get("no_fly"):
                return _figure(shown), condition
    return None


def _figure(runs: Sequence[Run]) -> Figure:
    figure = Figure(figsize=(max(3 * len(runs), 4.5), max(3.7, 5 / len(runs))))
    row = figure.subplots(1, len(runs), sharex=True, sharey=True, squeeze=False)[0]
    for axes, run in zip(row, runs, strict=True):
        arena = read_run(run.folder).config["arena"]
        style.draw_no_fly(axes, arena.get("no_fly", ()))
        with warnings.catch_warnings(action="ignore"):  # of a file with no rows
            drones, x, y = np.loadtxt(
                run.folder / "flight.csv",
                delimiter=",",
                skiprows=1,
                usecols=(1, 2, 3),
                max_rows=_MAX_ROWS,
                ndmin=2,
            ).T
        for drone in np.unique(drones).astype(int):
            own, colour = drones == drone, _COLOURS[drone % len(_COLOURS)]
            axes.plot(x[own], y[own], color=colour, lw=1, alpha=0.7, marker="o", markevery=[0])
        if not isinstance(side := arena["size"], str):
            axes.set(xlim=(-side / 2, side / 2), ylim=(-side / 2, side / 2))
        title = f"{style.shortened(printable(run.planner), 24)}, seed {run.seed}"
        axes.set(title=title, xlabel="x [m]", aspect="equal")
    row[0].set_ylabel("y [m]")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper center")
    return figure
