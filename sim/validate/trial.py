"""Flies one configuration over the link and in lockstep, and judges the first by the second."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, open_dict

from sim.autopilot.child import running_autopilot
from sim.autopilot.settings import TeamPlan, team_plan
from sim.config.build import build_mission, resolved
from sim.config.compose import ORIGIN_KEY, compose, origin_of
from sim.config.overrides import quoted_value
from sim.errors import InputError, RunError
from sim.launch import run_config
from sim.mission.records import Observer, PlanRecord
from sim.recording.summary import SUMMARY_FILE
from sim.typed import convert
from sim.validate.criteria import Evidence, Limits, judge
from sim.validate.report import RESULT_FILE, result_of, save
from sim.vehicles.mavlink.logbook import LINK_FILE

LINK_FOLDER, LOCKSTEP_FOLDER = "link", "lockstep"


class _Stopwatch(Observer):
    def __init__(self) -> None:
        self.planning_seconds: list[float] = []

    def on_plan(self, record: PlanRecord) -> None:
        self.planning_seconds.append(record.planning_seconds)


def validate(cfg: DictConfig, folder: Path, *, quiet: bool = True) -> dict[str, Any]:
    """Return what validation.json holds. A flight that fails is a result, not an error."""
    config, plan = resolved(cfg), team_plan(cfg)
    limits: Limits = convert(config["limits"], Limits, "limits")
    in_lockstep = _in_lockstep(cfg)
    rounds = build_mission(in_lockstep).rounds
    if any((folder / name).exists() for name in (RESULT_FILE, LINK_FOLDER, LOCKSTEP_FOLDER)):
        raise InputError(f"hydra.run.dir={folder} already holds a run: choose another folder.")
    stopwatch, flown = _Stopwatch(), folder / LINK_FOLDER

    def conclude(lockstep: Mapping[str, Any] | None) -> dict[str, Any]:
        link = json.loads((flown / SUMMARY_FILE).read_text(encoding="utf-8"))
        has_figures = (flown / LINK_FILE).exists()
        drones = json.loads((flown / LINK_FILE).read_bytes())["drones"] if has_figures else []
        evidence = Evidence(rounds, link, lockstep, drones, stopwatch.planning_seconds)
        result = result_of(judge(evidence, limits, len(plan.kinds)), evidence, config)
        save(result, folder)
        return result

    try:
        with _vehicles(cfg, plan) as over_link, suppress(RunError):  # its summary has the error
            run_config(over_link, flown, quiet=quiet, observers=[stopwatch])
    finally:
        if (flown / SUMMARY_FILE).exists():
            result = conclude(None)  # stands if anything stops us from here on
    in_lockstep.rounds = result["rounds_completed"]
    if not in_lockstep.rounds:
        return result
    return conclude(run_config(in_lockstep, folder / LOCKSTEP_FOLDER))


def _in_lockstep(cfg: DictConfig) -> DictConfig:
    twin, origin = copy.deepcopy(cfg), origin_of(cfg)
    with open_dict(twin):
        twin.vehicle = compose(["vehicle=bullet"]).vehicle
        twin[ORIGIN_KEY] = {**vars(origin), "choices": {**origin.choices, "vehicle": "bullet"}}
    twin.video.enabled = twin.rerun.enabled = twin.gui = False
    return twin


@contextmanager
def _vehicles(cfg: DictConfig, plan: TeamPlan) -> Iterator[DictConfig]:
    """`cfg` with endpoints: the user's own, or those of simulated vehicles started here."""
    if cfg.vehicle.endpoints is not None:
        yield cfg
        return
    settings = {
        "seed": plan.seed,
        "autopilot.kind": plan.kinds,
        "autopilot.timeout": plan.timeout,
        "vehicle.origins": plan.origins.tolist(),
        **{f"wind.{key}": value for key, value in vars(plan.wind).items()},
    }
    overrides = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
    # The faults are applied at our end, so the vehicles are told only where the key is.
    for key in ("key_file", "key_env"):
        if (place := getattr(plan.link, key)) is not None:
            overrides.append(f"link.{key}={quoted_value(str(place))}")
    with running_autopilot(len(plan.kinds), overrides) as autopilot:
        connected = copy.deepcopy(cfg)
        connected.vehicle.endpoints = autopilot.endpoints
        yield connected
