"""A geographic plan as files: GeoJSON for a map, and a QGroundControl mission for each robot."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim.plan.outcome import Outcome, Request
from sim.tables import geojson

log = logging.getLogger(__name__)

# From MAVLink's common message set
_TAKEOFF, _WAYPOINT = 22, 16  # MAV_CMD_NAV_*
_ABOVE_HOME = 3  # MAV_FRAME_GLOBAL_RELATIVE_ALT
_ANY_AUTOPILOT, _QUADROTOR = 0, 2
_RELATIVE = 1  # QGroundControl's altitude mode
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # on Windows


def save_geojson(request: Request, outcome: Outcome, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    geojson.write_features(path, _features(request, outcome))


def _features(request: Request, outcome: Outcome) -> Iterator[geojson.Feature]:
    robots, targets, attacked = request.robots, request.targets, set(outcome.attack.robots)
    assert robots.places is not None and targets.places is not None
    assert outcome.waypoints is not None
    for robot, (name, move) in enumerate(zip(robots.ids, outcome.moves, strict=True)):
        start, end = robots.places[robot], outcome.waypoints[robot]
        facts = {"id": name, "move": move, "attacked": robot in attacked}
        yield geojson.line(np.array([start, end]), kind="leg", **facts)
        yield geojson.point(end, kind="waypoint", **facts)
    rows = zip(targets.places, targets.ids, targets.weights, outcome.chances, strict=True)
    for place, name, weight, chance in rows:
        yield geojson.point(
            place, kind="target", id=name, weight=float(weight), seen_after_attack=float(chance)
        )


def save_missions(
    request: Request, outcome: Outcome, folder: Path, altitude: float, altitude_step: float
) -> None:
    """Each robot takes off where it stands and flies to its waypoint, at an altitude of its own."""
    starts, ends = request.robots.places, outcome.waypoints
    assert starts is not None and ends is not None
    folder.mkdir(parents=True, exist_ok=True)
    names = file_names(request.robots.ids)
    for robot, name in enumerate(names):
        plan = _plan(starts[robot].tolist(), ends[robot].tolist(), altitude + robot * altitude_step)
        (folder / name).write_text(json.dumps(plan, indent=4) + "\n", encoding="utf-8")
    if older := {path.name for path in folder.glob("*.plan")} - set(names):
        log.warning("Warning: %s also holds %r, which is no part of this plan.", folder, min(older))


def file_names(ids: Sequence[str]) -> list[str]:
    """Names that stay in their folder, and differ also where case does not count."""
    taken: dict[str, str] = {}
    for number, name in enumerate(ids, start=1):
        stem = re.sub(r"[^\w-]", "_", name)[:50]
        while stem.casefold() in taken or _DEVICE_NAME.fullmatch(stem):
            stem = f"{stem}_{number}"
        taken[stem.casefold()] = f"{stem}.plan"
    return list(taken.values())


def _plan(start: list[float], end: list[float], altitude: float) -> dict[str, Any]:
    start, end = ([round(lat, 8), round(lon - 360 * (lon > 180), 8)] for lat, lon in (start, end))
    items = [
        {
            "type": "SimpleItem",
            "command": command,
            "doJumpId": number,
            "frame": _ABOVE_HOME,
            "params": [0, 0, 0, None, *place, altitude],  # a null yaw leaves it to the autopilot
            "autoContinue": True,
            "Altitude": altitude,
            "AltitudeMode": _RELATIVE,
            "AMSLAltAboveTerrain": None,
        }
        for number, (command, place) in enumerate([(_TAKEOFF, start), (_WAYPOINT, end)], start=1)
    ]
    return {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "QGroundControl",
        "mission": {
            "version": 2,
            "firmwareType": _ANY_AUTOPILOT,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": _RELATIVE,
            "cruiseSpeed": 15,
            "hoverSpeed": 5,
            "plannedHomePosition": [*start, 0],
            "items": items,
        },
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
