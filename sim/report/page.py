"""report.html. Text is escaped unless it is `_Markup`, which only this module makes."""

from __future__ import annotations

import base64
import html
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import yaml

from sim.report.labels import METRICS
from sim.report.statistics import Estimate, Samples
from sim.report.tables import statistic, table_groups
from sim.results.comparison import Comparison, Run

PAGE_START = '<!DOCTYPE html>\n<html lang="en" data-generator="resilient-tracking">'
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_METHOD = (
    "Each seed counts once, with its mean over the run. ± gives the 95% interval of Student's t "
    "over seeds. Differences pair the planners seed by seed; bold ones have an interval that "
    "excludes zero, with no correction for the number of comparisons."
)


@dataclass(frozen=True)
class Picture:
    caption: str
    png: Path
    pdf: Path
    width: int  # on the page [px]


class _Markup(str):
    """HTML that is safe as it stands."""


def render(sections: Sequence[tuple[Comparison, Sequence[Picture]]], folder: Path) -> str:
    """The page that stands in `folder`. Links are relative, so the folder can be moved."""
    title = " · ".join(comparison.title for comparison, _ in sections)
    css = files("sim.report").joinpath("report.css").read_text(encoding="utf-8")
    head = _tag(
        "head",
        _Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        _Markup(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        _tag("title", title),
        _tag("style", _Markup(css)),
    )
    body = [_tag("section", *_section(*section, folder)) for section in sections]
    return f"{PAGE_START}\n{head}\n{_tag('body', *body)}\n</html>\n"


def _section(comparison: Comparison, pictures: Sequence[Picture], folder: Path) -> Iterator[str]:
    runs = comparison.runs
    missing = [run for run in runs if run.status != "complete"]
    seeds = len({seen.seed for seen in comparison.observations})
    yield _tag("h1", comparison.title)
    yield _tag("p", comparison.description)
    counts = f"Runs counted: {len(runs) - len(missing)} of {len(runs)} · Seeds: {seeds} · Data: "
    data = [_link(name, folder / name, folder) for name in ("results.csv", "statistics.csv")]
    yield _tag("p", counts, data[0], ", ", data[1], kind="note")
    if missing:
        rows = [[run.name, run.status, run.problem] for run in missing]
        heading = _tag("h2", "Runs left out of the statistics")
        yield _tag("div", heading, _table(["Run", "Status", "Cause"], rows), kind="warning")
    if len(missing) < len(runs):
        yield from (_figure(picture, folder) for picture in pictures[:1])
        yield _tag("h2", "Tables")
        yield _tag("p", _METHOD, kind="note")
        yield from _statistics(comparison)
        if pictures[1:]:
            yield _tag("h2", "More figures")
            yield from (_figure(picture, folder) for picture in pictures[1:])
    yield from _runs(runs, folder)
    yield _tag("h2", "Configuration")
    for heading_text, settings in comparison.configuration.items():
        text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, width=100)
        yield _tag("details", _tag("summary", heading_text), _tag("pre", text))
    yield _tag("h2", "Versions")
    versions = (f"{name} {version}" for name, version in comparison.versions.items())
    yield _tag("p", " · ".join(versions), kind="note")


def _figure(picture: Picture, folder: Path) -> _Markup:
    data = base64.b64encode(picture.png.read_bytes()).decode()
    shown = f'alt="{html.escape(picture.caption)}" width="{picture.width}"'
    image = _Markup(f'<img {shown} src="data:image/png;base64,{data}">')
    links = _link("PNG", picture.png, folder), " · ", _link("PDF", picture.pdf, folder)
    return _tag("figure", image, _tag("figcaption", picture.caption, " ", *links))


def _statistics(comparison: Comparison) -> Iterator[_Markup]:
    samples = Samples(comparison.observations)
    headings = [_heading(*METRICS[metric]) for metric in comparison.metrics]
    unit = METRICS[comparison.metrics[0]][1]
    rivals = len(comparison.planners) > 1
    headings[1:1] = [_heading(f"Difference from {comparison.baseline}", unit)] * rivals
    for index, panel in enumerate(comparison.panels):
        bodies = []
        for name, values in table_groups(panel):
            rows: list[list[object]] = []
            for planner in comparison.planners:
                first, *others = (
                    statistic(comparison, samples, index, values, planner, metric)
                    for metric in comparison.metrics
                )
                cells = [first.level.text()] + [_difference(first.difference)] * rivals
                cells += [other.level.text() for other in others]
                rows.append(["" if rows else name, planner, *cells, first.level.seeds])
            bodies.append(rows)
        yield _tag("h3", panel.title)
        yield _table([panel.label, "Planner", *headings, "Seeds"], *bodies, kind="numbers")


def _runs(runs: Sequence[Run], folder: Path) -> Iterator[_Markup]:
    filmed = [
        [run.condition, run.planner, run.seed, _link(run.video.name, run.video, folder)]
        for run in runs
        if run.video
    ]
    if filmed:
        yield _tag("h2", "Videos")
        yield _table(["Settings", "Planner", "Seed", "Video"], filmed)
    rows = [
        [run.condition, run.planner, run.seed, run.status, _link(run.name, run.folder, folder)]
        for run in runs
    ]
    table = _table(["Settings", "Planner", "Seed", "Status", "Folder"], rows)
    yield _tag("h2", "Runs")
    yield _tag("details", _tag("summary", f"All {len(runs)}"), table)


def _difference(found: Estimate | None) -> str:
    if found is None:
        return ""
    return _tag("strong" if found.excludes_zero else "span", found.text("+"))


def _heading(name: str, unit: str) -> _Markup:
    return _tag("span", name, _tag("small", f"[{unit}]"))


def _table(headings: Sequence[str], *bodies: Iterable[Sequence[object]], kind: str = "") -> _Markup:
    def row(cell_tag: str, cells: Sequence[object]) -> _Markup:
        return _tag("tr", *(_tag(cell_tag, cell) for cell in cells))

    parts = [_tag("tbody", *(row("td", cells) for cells in body)) for body in bodies]
    table = _tag("table", _tag("thead", row("th", headings)), *parts, kind=kind)
    return _tag("div", table, kind="scroll")


def _link(text: str, target: Path, folder: Path) -> _Markup:
    relative = Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
    return _Markup(f'<a href="./{quote(os.fsencode(relative))}">{html.escape(text)}</a>')


def _tag(name: str, *children: object, kind: str = "") -> _Markup:
    inner = "".join(c if isinstance(c, _Markup) else html.escape(str(c)) for c in children)
    opening = f'{name} class="{kind}"' if kind else name
    return _Markup(f"<{opening}>{inner}</{name}>")
