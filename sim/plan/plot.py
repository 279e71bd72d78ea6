"""The plan as a map."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from sim.plan.outcome import Outcome, Request
from sim.report.style import BLACK, BLUE, GREY, VERMILION, draw_no_fly, figure_style, shortened
from sim.tables import printable

_MAX_NAMED_ROBOTS = 40


def save_plot(request: Request, outcome: Outcome, path: Path) -> None:
    with figure_style():
        figure = Figure(figsize=(7, 7))
        axes = figure.subplots()
        scale = min(1.0, max(0.1, 5 / np.sqrt(len(outcome.moves))))
        draw_no_fly(axes, request.airspace.no_fly)
        _draw_robots(axes, request, outcome, scale)
        _draw_targets(axes, request, outcome, scale)
        worst = "worst" if outcome.attack.exact else "worst found"
        axes.set_title(
            f"{request.planner}: value {outcome.value_unattacked:,.2f} before and "
            f"{outcome.attack.value:,.2f} after the {worst} loss of {request.alpha} robots"
        )
        axes.set(xlabel="x, forward [m]", ylabel="y, left [m]")
        if origin := request.robots.origin:
            axes.set_xlabel(f"east of longitude {origin.longitude:.6f}° [m]")
            axes.set_ylabel(f"north of latitude {origin.latitude:.6f}° [m]")
        axes.set_aspect("equal", adjustable="datalim")
        figure.legend(
            loc="outside lower center",
            ncols=3 if request.airspace.no_fly else 4,
            markerscale=1 / scale,
        )
        figure.savefig(path)


def _draw_robots(axes: Axes, request: Request, outcome: Outcome, scale: float) -> None:
    attacked = np.isin(np.arange(len(outcome.moves)), outcome.attack.robots)
    groups = (
        (~attacked, "working robot", BLUE, "s", "-"),
        (attacked, "attacked robot", VERMILION, "X", "--"),
    )
    for members, label, colour, marker, line in groups:
        if not members.any():
            continue
        starts, ends = request.robots.positions[members], outcome.ends[members]
        x0, y0 = (np.minimum(starts, ends) - request.footprint / 2).T
        x1, y1 = (np.maximum(starts, ends) + request.footprint / 2).T
        swept = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).transpose(2, 0, 1)
        axes.add_collection(
            PolyCollection(
                list(swept), fc=to_rgba(colour, 0.12), ec=colour, linestyle=line, lw=scale
            )
        )
        (x, y), (dx, dy), width = starts.T, (ends - starts).T, 0.004 * scale
        axes.quiver(x, y, dx, dy, color=colour, angles="xy", scale_units="xy", scale=1, width=width)
        axes.scatter(x, y, s=70 * scale**2, c=colour, marker=marker, label=label, zorder=3)
    if len(outcome.moves) <= _MAX_NAMED_ROBOTS:
        for name, position in zip(request.robots.ids, request.robots.positions, strict=True):
            text = shortened(printable(name), 20)
            axes.annotate(text, tuple(position), (6, 6), textcoords="offset points")


def _draw_targets(axes: Axes, request: Request, outcome: Outcome, scale: float) -> None:
    targets = request.targets
    vague = targets.sigmas > 0
    if vague.any():
        widths = 4 * targets.sigmas[vague]
        rings = EllipseCollection(widths, widths, 0, units="xy", offset_transform=axes.transData)
        rings.set(offsets=targets.positions[vague], facecolor="none", edgecolor=GREY, linewidth=0.4)
        axes.add_collection(rings, autolim=False)
    typical = targets.weights.mean() or 1.0
    areas = 20 * scale**2 * np.clip(targets.weights / typical, 0.3, 6)
    seen = outcome.chances >= 0.5
    for members, label, fill in ((seen, "target seen", BLACK), (~seen, "target missed", "white")):
        x, y = targets.positions[members].T
        axes.scatter(x, y, areas[members], fc=fill, ec=BLACK, lw=0.8 * scale, label=label)
