"""The figures of a comparison. Planners differ in marker as well as in colour."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from sim.report import style
from sim.report.flights import flight_map
from sim.report.labels import METRICS, metric_label, value_label
from sim.report.statistics import BySeed, Samples, estimate, paired
from sim.report.timeline import by_round
from sim.results.comparison import Comparison, Panel, Value
from sim.tables import printable

_COLOURS = {  # the same in every report
    "resilient": style.BLUE,
    "greedy": style.VERMILION,
    "refined": style.GREEN,
    "random": style.PURPLE,
    "brute_force": style.BLACK,
    "pattern": style.ORANGE,
}
_PALETTE = (style.SKY, style.GREY, *_COLOURS.values())
_MARKERS = "osD^vPX*<>h"
_GROUP_WIDTH = 0.75  # of the planners side by side, where the next category is 1 away
_MAX_TICKED_VALUES = 10  # more numbers than this are drawn as a curve in a band

_Lookup = Callable[[int, Value, str], BySeed]  # by panel, value and planner


@dataclass(frozen=True)
class Drawing:
    name: str  # of its files
    caption: str
    figure: Figure


def draw(comparison: Comparison) -> Iterator[Drawing]:
    """Every figure, the headline first. Call it inside `figure_style`."""
    timeline = by_round(comparison)
    if len(comparison.observations) > 1 or timeline is None:  # one run is one dot
        measured = {metric for seen in comparison.observations for metric in seen.metrics}
        for metric in filter(measured.__contains__, comparison.metrics):
            yield _levels(comparison, metric, metric)
            if metric == comparison.metrics[0] and len(comparison.planners) > 1:
                yield _differences(comparison, metric)
    if timeline:
        yield _levels(timeline, timeline.metrics[0], f"{timeline.metrics[0]}_by_round")
    if found := flight_map(comparison):
        caption = f"Where the drones flew, from the dots. {found[1]}".strip()
        yield Drawing("flights", caption, found[0])


def _levels(comparison: Comparison, metric: str, name: str) -> Drawing:
    level = partial(_level, Samples(comparison.observations), metric)
    figure = _figure(comparison, comparison.planners, level, metric_label(metric))
    figure.axes[0].set_ylim(0, 1.05 * max(figure.axes[0].get_ylim()[1], 0.01))
    caption = f"{METRICS[metric][0]}: means over seeds, with 95% confidence intervals."
    return Drawing(name, caption, figure)


def _differences(comparison: Comparison, metric: str) -> Drawing:
    level, baseline = partial(_level, Samples(comparison.observations), metric), comparison.baseline

    def difference(panel: int, value: Value, planner: str) -> BySeed:
        return paired(level(panel, value, planner), level(panel, value, baseline))

    name, unit = METRICS[metric]
    rivals = [planner for planner in comparison.planners if planner != baseline]
    label = f"Difference from {_plain(baseline, 24)} [{unit}]"
    figure = _figure(comparison, rivals, difference, label)
    for axes in figure.axes:
        axes.axhline(0, color=style.GREY, linewidth=1, zorder=1)
    caption = f"{name}: paired differences from {baseline}, seed by seed."
    return Drawing(f"{metric}_difference", caption, figure)


def _level(samples: Samples, metric: str, panel: int, value: Value, planner: str) -> BySeed:
    return samples.by_seed(panel, [value], planner, metric)


def _figure(comparison: Comparison, planners: Sequence[str], lookup: _Lookup, label: str) -> Figure:
    count = len(comparison.panels)
    columns = count if count <= 3 else 2
    rows = math.ceil(count / columns)
    lines = max(str(value).count(", ") for panel in comparison.panels for value in panel.values)
    figure = Figure(figsize=((7, 9, 12)[columns - 1], 0.6 + (3.3 + 0.25 * min(lines, 8)) * rows))
    looks = _looks(comparison.planners)
    for index, panel in enumerate(comparison.panels):
        first = figure.axes[0] if index else None
        axes = figure.add_subplot(rows, columns, index + 1, sharey=first)
        offsets = (np.arange(len(planners)) - (len(planners) - 1) / 2) / len(planners)
        for offset, planner in zip(offsets, planners, strict=True):
            series = [lookup(index, value, planner) for value in panel.values]
            _draw_series(axes, panel, series, offset, *looks[planner])
        _label_x_axis(axes, panel, dict(zip(planners, _GROUP_WIDTH * offsets, strict=True)))
        axes.set_title(textwrap.fill(_plain(panel.title, 100), 48))
        if index % columns == 0:
            axes.set_ylabel(label if len(label) < 40 else label.replace(" [", "\n["))
    keys = [Line2D([], [], color=looks[name][0], marker=looks[name][1]) for name in planners]
    names = [_plain(name, 48) for name in planners]
    room = int(12 * figure.get_figwidth())  # [characters], of which a key takes 8
    widths = [len(name) + 8 for name in names]
    across = len(names) if sum(widths) <= room else max(1, room // max(widths))
    figure.set_figheight(figure.get_figheight() + 0.22 * ((len(names) - 1) // across))
    figure.legend(keys, names, loc="outside upper center", ncols=across)
    return figure


def _looks(planners: Sequence[str]) -> dict[str, tuple[str, str]]:
    taken = [_COLOURS.get(planner) for planner in planners]
    spare = [colour for colour in _PALETTE if colour not in taken]
    order = [*_COLOURS, *(planner for planner in planners if planner not in _COLOURS)]
    colours = [*_COLOURS.values(), *spare * len(planners)]
    return {name: (colours[i], _MARKERS[i % len(_MARKERS)]) for i, name in enumerate(order)}


def _draw_series(
    axes: Axes, panel: Panel, series: Sequence[BySeed], offset: float, colour: str, marker: str
) -> None:
    found = [estimate(by_seed) for by_seed in series]
    means, margins = np.array([(each.mean, each.margin) for each in found]).T
    bars = partial(axes.errorbar, color=colour, marker=marker, ms=5, capsize=2.5, zorder=3)
    if not _is_numeric(panel):
        places = np.arange(len(series)) + _GROUP_WIDTH * offset
        for place, by_seed in zip(places, series, strict=True):
            x = np.full(len(by_seed), place)
            axes.scatter(x, list(by_seed.values()), 9, colour, alpha=0.3, linewidths=0)
        bars(places, means, margins, linestyle="none")
        return
    order = np.argsort(np.array(panel.values))
    x, means, margins = np.array(panel.values, dtype=float)[order], means[order], margins[order]
    if _is_logarithmic(panel):
        bars(x * (x[1:] / x[:-1]).min() ** (0.3 * offset), means, margins, linewidth=1.2)
    elif len(x) <= _MAX_TICKED_VALUES:
        bars(x + 0.15 * offset * np.diff(x).min(), means, margins, linewidth=1.2)
    else:
        axes.fill_between(x, means - margins, means + margins, color=colour, alpha=0.15, lw=0)
        every = len(x) // 6
        staggered = (int((offset + 0.5) * every), every)  # so that equal curves both show
        axes.plot(x, means, color=colour, marker=marker, ms=5, markevery=staggered, linewidth=1.2)


def _label_x_axis(axes: Axes, panel: Panel, planner_places: dict[str, float]) -> None:
    axes.set_xlabel(_plain(panel.label, 60) if panel.setting else "Planner")
    if not _is_numeric(panel):
        places = {value_label(value): float(i) for i, value in enumerate(panel.values)}
        ticks = places if panel.setting else planner_places
        names = ["\n".join(_plain(part, 28) for part in name.split(", ")[:8]) for name in ticks]
        crowded = len(names) * max(len(line) for name in names for line in name.split("\n")) > 48
        axes.set_xticks(list(ticks.values()), names, rotation=30 * crowded, rotation_mode="anchor")
        for tick in axes.get_xticklabels():
            tick.set_horizontalalignment("right" if crowded else "center")
        axes.set_xlim(-0.5, len(panel.values) - 0.5)
        axes.grid(False, axis="x")
    elif len(panel.values) <= _MAX_TICKED_VALUES:
        if _is_logarithmic(panel):
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xticks(np.array(panel.values), list(map(value_label, panel.values)))
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _is_numeric(panel: Panel) -> bool:
    return len(panel.values) > 1 and not any(isinstance(value, str) for value in panel.values)


def _is_logarithmic(panel: Panel) -> bool:
    """Whether a few numbers span so much that the small ones would crowd together."""
    values = np.array(panel.values, dtype=float)
    return 2 < len(values) <= _MAX_TICKED_VALUES and bool(0 < 20 * values.min() <= values.max())


def _plain(text: str, length: int) -> str:
    return style.shortened(printable(text), length)
