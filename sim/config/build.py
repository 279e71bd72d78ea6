"""From a composed configuration to a checked mission."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Annotated, Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import planning
from perception.box import Box
from perception.defence import Defence
from sim.config.airspace import fit_moves
from sim.config.auto import auto_values, with_values
from sim.config.fit import check_fit, check_room
from sim.config.recording import warn_of_misfit
from sim.errors import InputError
from sim.failures.base import Failure, Jamming
from sim.mission.airspace import airspace_of, clear_starts
from sim.mission.mission import Mission, starting_stations
from sim.seeds import stream
from sim.settings import MAX_ARENA_SIZE, Settings, check_fits_team
from sim.typed import Between, construct, convert, instantiate
from sim.world.targets.motion import TargetMotion

# Groups, each with a method that shows an object to be of its kind.
_GROUPS = {
    "planner": "plan",
    "objective": "build",
    "trajectories": "offer",
    "sensing": "broadcast",
    "detector": "detect",
    "tracker": "forecast",
}


def resolved(cfg: DictConfig) -> dict[str, Any]:
    """The configuration as plain data, with every interpolation filled in."""
    try:
        plain = OmegaConf.to_container(cfg, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{error.full_key} has no value: {cause}") from error
    assert isinstance(plain, dict)
    return {str(key): value for key, value in plain.items()}


def build_mission(cfg: DictConfig) -> Mission:
    """Check every setting, and start nothing. Root keys of other commands are passed over."""
    config = resolved(cfg)
    targets: TargetMotion = _part(config.get("targets"), "targets", "id_count")
    fleet = _part(config.get("vehicle"), "vehicle", "follow")
    if fitted := auto_values(config, targets, fleet):
        config = resolved(with_values(cfg, fitted))
    names = [field.name for field in dataclasses.fields(Settings)]
    settings = construct(Settings, {name: config[name] for name in names if name in config}, "")
    parts = {group: _part(config.get(group), group, method) for group, method in _GROUPS.items()}
    side = _arena_side(settings, targets)
    arena, stations = Box.square(side), starting_stations(settings.team, side)
    rounds = _round_count(settings, targets)
    failure, budget = _failure(config.get("attack"), settings)
    check_room(parts["trajectories"], stations, arena)
    airspace = airspace_of(settings)
    stations = clear_starts(stations, airspace, arena)
    first = targets.start(arena, settings.scene.target_radius, stream(settings.seed, "targets"))
    mission = Mission(
        settings=settings,
        arena=arena,
        stations=stations,
        rounds=rounds,
        planner=parts["planner"],
        objective=parts["objective"],
        moves=fit_moves(parts["trajectories"], stations, airspace, arena),
        failure=failure,
        budget=budget,
        fleet=fleet,
        targets=targets,
        first_targets=first,
        sensing=parts["sensing"],
        detector=parts["detector"],
        tracker=parts["tracker"],
        defence=_defence(config.get("defence")),
        fitted=fitted,
    )
    check_fit(mission)
    warn_of_misfit(mission, config.get("tracker"))
    return mission


def _part(node: object, group: str, method: str) -> Any:
    part = instantiate(node, group)
    if not callable(getattr(part, method, None)):
        raise InputError(
            f"{group}._target_ builds a {type(part).__name__}, which has no method {method}(): "
            "see docs/extending.md."
        )
    return part


def _defence(node: object) -> Defence:
    part = Defence() if node is None else instantiate(node, "defence")
    if not isinstance(part, Defence):
        raise InputError(
            f"defence._target_ builds a {type(part).__name__}, which is no "
            "perception.defence.Defence: see docs/extending.md."
        )
    return part


def _failure(node: object, settings: Settings) -> tuple[Failure, int]:
    if node is None:
        return Failure(), 0
    if not isinstance(node, Mapping):
        raise InputError(f"attack={node} names no attack: type +attack={node}.")
    options = dict(node)
    budget = options.pop("budget", settings.alpha)
    budget = convert(budget, Annotated[int, Between(0)], "attack.budget")
    check_fits_team("attack.budget", budget, settings.team.size)
    part = instantiate(options, "attack")
    if isinstance(part, Failure):
        return part, budget
    if isinstance(part, planning.Attacker):
        return Jamming(part), budget
    raise InputError(
        f"attack._target_ builds a {type(part).__name__}, which is no sim.failures.Failure and "
        "has no method attack(): see docs/extending.md."
    )


def _arena_side(settings: Settings, targets: TargetMotion) -> float:
    if not isinstance(settings.arena.size, str):
        return settings.arena.size
    if targets.extent is None:
        raise InputError("arena.size=auto needs targets=replay: give the side in metres.")
    if targets.extent > MAX_ARENA_SIZE:
        read = f" {targets.reading.line}" if targets.reading else ""
        raise InputError(
            f"arena.size=auto comes to {targets.extent:g} m, past the limit of "
            f"{MAX_ARENA_SIZE:g}: lower targets.space_scale, or play only the middle with "
            f"arena.size={MAX_ARENA_SIZE:g}.{read}"
        )
    return max(targets.extent, 2 * settings.leg.length)


def _round_count(settings: Settings, targets: TargetMotion) -> int:
    """A recording ends the run with the last round that has a frame of it."""
    if math.isinf(targets.duration):
        if settings.rounds is None:
            raise InputError("rounds=null needs targets=replay: give a number of rounds.")
        return settings.rounds
    after_first_frame = max(targets.duration - settings.frame_times[0] + 1e-6, 0.0)
    recorded = int(after_first_frame // settings.leg.duration) + 1
    return min(recorded, settings.rounds or recorded)
