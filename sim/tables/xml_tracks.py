"""GPX, and SUMO's floating car data, as tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from sim.errors import InputError
from sim.tables.markup import XmlEvent, walk
from sim.tables.sheet import Sheet, SheetWriter
from sim.tables.text import quoted
from sim.tables.unpacking import check_lines

_GPX_SHEETS = {"trk": "tracks", "rte": "routes", "wpt": "waypoints"}
_GPX_POINTS = ("trkpt", "rtept", "wpt")
_SUMO_MOVERS = ("vehicle", "person", "container")
_SUMO_IN_DEGREES = re.compile(r'fcd-output\.geo\s+value="(true|1|yes|on)"', re.IGNORECASE)


def xml_sheets(path: Path, text: str) -> list[Sheet]:
    events, in_degrees = walk(path, text), False
    for event in events:
        if event.kind == "comment":  # SUMO repeats its options there
            in_degrees |= bool(_SUMO_IN_DEGREES.search(event.value))
        elif event.kind == "start":
            if event.value == "gpx":
                return _gpx(path, events)
            if event.value == "fcd-export":
                return _sumo(path, events, in_degrees)
            raise InputError(
                f"{path} is XML of the kind {quoted(event.value)}: only GPX and SUMO's floating "
                "car data (fcd-export) are read. Export it as one of those, or as CSV."
            )
    return []


def _gpx(path: Path, events: Iterator[XmlEvent]) -> list[Sheet]:
    """Each track, route or waypoint is one id. A track's segments belong together."""
    groups: dict[str, list[tuple[str, list[tuple[int, str, str, str]]]]] = {}
    tags: list[str] = []
    points: list[tuple[int, str, str, str]] = []  # line, time, latitude, longitude
    name, time, count = list[str](), list[str](), 0
    point = XmlEvent("start", "", {}, 0)
    for event in events:
        if event.kind == "start":
            tags.append(event.value)
            if len(tags) == 1:
                name, points = [], []
            if event.value in _GPX_POINTS:
                point, time = event, []
        elif event.kind == "text" and len(tags) > 1:
            if tags[1:] == ["name"]:
                name.append(event.value)
            elif tags[-1] == "time" and tags[-2] in _GPX_POINTS:
                time.append(event.value)
        elif event.kind == "end" and tags:
            if tags.pop() in _GPX_POINTS:
                place = point.attributes.get("lat", ""), point.attributes.get("lon", "")
                points.append((point.line, "".join(time).strip(), *place))
                check_lines(path, count := count + 1)
            if not tags and points and event.value in _GPX_SHEETS:
                groups.setdefault(event.value, []).append(("".join(name).strip(), points))
    if not groups:
        raise InputError(f"{path} is GPX without a single point.")
    sheets = []
    for tag in filter(groups.__contains__, _GPX_SHEETS):
        writer, uses = (
            SheetWriter(path, "GPX", _GPX_SHEETS[tag]),
            Counter(n for n, _ in groups[tag]),
        )
        writer.add(1, ["id", "time", "lat", "lon"])
        for number, (label, members) in enumerate(groups[tag], start=1):
            label = label if label and uses[label] == 1 else f"{label or tag} {number}"
            for line, *cells in members:
                writer.add(line, [label, *map(str, cells)])
        sheets.append(writer.sheet())
    return sheets


def _sumo(path: Path, events: Iterator[XmlEvent], in_degrees: bool) -> list[Sheet]:
    writer, time = SheetWriter(path, "SUMO floating car data"), ""
    writer.add(1, ["time (s)", "id", *(("lon", "lat") if in_degrees else ("x", "y"))])
    kinds: dict[str, str] = {}
    for kind, tag, values, line in events:
        if kind == "start" and tag == "timestep":
            time = values.get("time", "")
        elif kind == "start" and tag in _SUMO_MOVERS:
            name = values.get("id", "")
            if kinds.setdefault(name, tag) != tag:  # people and vehicles are numbered apart
                name = f"{tag} {name}"
            writer.add(line, [time, name, values.get("x", ""), values.get("y", "")])
    if not kinds:
        raise InputError(f"{path} is SUMO's floating car data without a single vehicle or person.")
    return [writer.sheet()]
