"""Fills in the settings that are `auto`, from a recording's size and speed."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import Any

from omegaconf import DictConfig, OmegaConf

from perception.markers import MarkerDetector
from sim.errors import InputError
from sim.settings import MAX_ARENA_SIZE, Wind
from sim.typed import construct, convert
from sim.vehicles.legs import PEAK_SPEED
from sim.world.targets.motion import TargetMotion

_UNITS = {
    "camera.footprint": "m",
    "leg.length": "m",
    "leg.duration": "s",
    "team.altitude": "m",
    "scene.target_radius": "m",
    "camera.margin": "m",
    "camera.resolution": "px",
    "tracker.speed": "m/s",
}
_FOOTPRINTS_ACROSS = 5  # the arena
_FOOTPRINT = (10.0, 200.0)  # [m]
_CAR_RADIUS = 2.4  # half the diagonal of a car [m]
_FINEST_IMAGE = 768  # [px]; past it the markers grow, as images cost too much
_SPARE_PIXELS = 1.15
_SPARE_TIME = 1.05
_USUAL_TOP_SPEED = 10.0  # of a vehicle that states no envelope [m/s]


def auto_values(
    config: Mapping[str, Any], targets: TargetMotion, fleet: object
) -> dict[str, float]:
    """A value for each key that is `auto`. Each follows from those before it, given or chosen."""
    wanted = [key for key in _UNITS if _lookup(config, key) == "auto"]
    if not wanted:
        return {}
    if targets.reading is None or targets.extent is None:
        raise InputError(f"{wanted[0]}=auto needs targets=replay: give a number, or a recording.")
    chosen: dict[str, float] = {}

    def settle(key: str, value: float) -> float:
        if key in wanted:
            return chosen.setdefault(key, value)
        given = _lookup(config, key)
        # A value that is out of range is refused later, by name.
        return value if given is None else min(max(convert(given, float, key), 0.01), 1e4)

    size = _lookup(config, "arena.size")
    side = min(
        targets.extent if size == "auto" else convert(size, float, "arena.size"), MAX_ARENA_SIZE
    )
    fitting = min(max(side / _FOOTPRINTS_ACROSS, _FOOTPRINT[0]), _FOOTPRINT[1])
    footprint = settle("camera.footprint", round(fitting))
    length = settle("leg.length", max(round(min(footprint, side / 3)), 1))
    settle("leg.duration", _duration(length, fleet, config.get("wind") or {}))
    settle("team.altitude", min(max(round(footprint), 10), 120))  # a view of about 55 degrees
    density = _SPARE_PIXELS * MarkerDetector(radius=1.0).least_pixels_per_metre  # at 1 m radius
    readable = math.ceil(10 * 1.1 * footprint * density / _FINEST_IMAGE) / 10
    radius = settle("scene.target_radius", min(max(_CAR_RADIUS, readable), 10))
    margin = settle("camera.margin", min(round(1.1 * radius, 1), 20))
    pixels = 32 * math.ceil((footprint + 2 * margin) * density / radius / 32)
    settle("camera.resolution", min(max(pixels, 128), 2048))
    settle("tracker.speed", float(f"{max(targets.reading.played_speed, 0.01):.2g}"))
    return chosen


def with_values(cfg: DictConfig, values: Mapping[str, float]) -> DictConfig:
    """A copy, in which interpolations of these keys follow them."""
    cfg = copy.deepcopy(cfg) if values else cfg
    for key, value in values.items():
        OmegaConf.update(cfg, key, value)
    return cfg


def describe(values: Mapping[str, float]) -> str:
    settings = ", ".join(f"{key}={value:g} {_UNITS[key]}" for key, value in values.items())
    return f"Fitted to the recording: {settings}."


def _duration(length: float, fleet: object, air: Mapping[str, object]) -> float:
    """The shortest in which the vehicle flies the leg into the wind, in whole seconds."""
    least = max(PEAK_SPEED * length / _USUAL_TOP_SPEED, 3.0)
    if envelope := getattr(fleet, "envelope", None):
        wind = construct(Wind, air, "wind")
        # A wind that is too strong for any leg is refused later, by name.
        headwind = min(
            math.hypot(*wind.steady) + 2 * wind.gust, 0.6 * envelope.airframe.top_airspeed
        )
        least = envelope.least_duration(length, 1.0, max(headwind, 0.0))
    return math.ceil(_SPARE_TIME * least)


def _lookup(config: Mapping[str, Any], key: str) -> Any:
    group, name = key.split(".")
    node = config.get(group)
    return node.get(name) if isinstance(node, Mapping) else None
