"""Flies one configuration over the link and in lockstep, and judges the first by the second."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, open_dict

from sim.autopilot.child import reserved_ports, running_autopilot
from sim.autopilot.firmware import check_firmware, running_firmware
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
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint
from sim.vehicles.mavlink.logbook import LINK_FILE

LINK_FOLDER, LOCKSTEP_FOLDER, FIRMWARE_FOLDER = "link", "lockstep", "firmware"
_FIRMWARE_CONNECT_TIMEOUT = 60.0  # it shares the processor with us, and floods us at first [s]
_PASSED_ON = ("kind", "timeout", "gcs_port", "stock", "drift", "start_delay", "clock_speed")


class _Stopwatch(Observer):
    def __init__(self) -> None:
        self.planning_seconds: list[float] = []

    def on_plan(self, record: PlanRecord) -> None:
        self.planning_seconds.append(record.planning_seconds)


def validate(cfg: DictConfig, folder: Path, *, quiet: bool = True) -> dict[str, Any]:
    """Return what validation.json holds. A flight that fails is a result, not an error."""
    config, plan = resolved(cfg), team_plan(cfg)
    limits: Limits = convert(config["limits"], Limits, "limits")
    in_lockstep = _in_lockstep(cfg, plan)
    rounds = build_mission(in_lockstep).rounds
    if any((folder / name).exists() for name in (RESULT_FILE, LINK_FOLDER, LOCKSTEP_FOLDER)):
        raise InputError(f"hydra.run.dir={folder} already holds a run: choose another folder.")
    stopwatch, flown = _Stopwatch(), folder / LINK_FOLDER

    def conclude(lockstep: Mapping[str, Any] | None) -> dict[str, Any]:
        link = json.loads((flown / SUMMARY_FILE).read_text(encoding="utf-8"))
        has_figures = (flown / LINK_FILE).exists()
        figures = json.loads((flown / LINK_FILE).read_bytes()) if has_figures else {}
        drones, warnings = figures.get("drones", []), figures.get("warnings", [])
        evidence = Evidence(rounds, link, lockstep, drones, stopwatch.planning_seconds, warnings)
        result = result_of(judge(evidence, limits, len(plan.kinds)), evidence, config)
        save(result, folder)
        return result

    try:
        # A run's summary has its error.
        with _vehicles(cfg, plan, folder, quiet) as over_link, suppress(RunError):
            run_config(over_link, flown, quiet=quiet, observers=[stopwatch])
    finally:
        if (flown / SUMMARY_FILE).exists():
            result = conclude(None)  # stands if anything stops us from here on
    in_lockstep.rounds = result["rounds_completed"]
    if not in_lockstep.rounds:
        return result
    return conclude(run_config(in_lockstep, folder / LOCKSTEP_FOLDER))


def _in_lockstep(cfg: DictConfig, plan: TeamPlan) -> DictConfig:
    twin, origin = copy.deepcopy(cfg), origin_of(cfg)
    with open_dict(twin):
        twin.vehicle = compose(["vehicle=bullet"]).vehicle
        twin.vehicle.airframe = plan.airframe.name
        twin[ORIGIN_KEY] = {**vars(origin), "choices": {**origin.choices, "vehicle": "bullet"}}
    twin.video.enabled = twin.rerun.enabled = twin.gui = False
    return twin


@contextmanager
def _vehicles(cfg: DictConfig, plan: TeamPlan, folder: Path, quiet: bool) -> Iterator[DictConfig]:
    """`cfg` with endpoints: the user's own, or those of vehicles that are started here."""
    if cfg.vehicle.endpoints is not None:
        if plan.options.firmware is not None:
            raise InputError(
                "autopilot.firmware starts vehicles, and vehicle.endpoints names others: give one."
            )
        yield cfg
        return
    connected = copy.deepcopy(cfg)
    if plan.options.firmware is None:
        connected.vehicle.connect_timeout += plan.options.start_delay / plan.options.clock_speed
        with running_autopilot(len(plan.kinds), _overrides_for(plan)) as autopilot:
            connected.vehicle.endpoints = autopilot.endpoints
            yield connected
        return
    check_firmware(plan)
    connected.vehicle.connect_timeout = max(cfg.vehicle.connect_timeout, _FIRMWARE_CONNECT_TIMEOUT)
    (folder / FIRMWARE_FOLDER).mkdir(parents=True, exist_ok=True)
    with reserved_ports(len(plan.kinds)) as ports:
        ends = tuple(Endpoint("udpin", LOOPBACK, port) for port in ports)
    with running_firmware(replace(plan, endpoints=ends), folder / FIRMWARE_FOLDER, quiet):
        connected.vehicle.endpoints = list(map(str, ends))
        yield connected


def _overrides_for(plan: TeamPlan) -> list[str]:
    """Those that make `python -m sim.autopilot` simulate this team."""
    settings = {
        "seed": plan.seed,
        "vehicle.origins": plan.origins.tolist(),
        "vehicle.airframe": plan.airframe.name,
        "arena.centre": plan.site,
        **{f"autopilot.{key}": getattr(plan.options, key) for key in _PASSED_ON},
        **{f"wind.{key}": value for key, value in vars(plan.wind).items()},
    }
    overrides = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
    # The faults are applied at our end, so the vehicles are told only where the key is.
    for key in ("key_file", "key_env"):
        if (place := getattr(plan.link, key)) is not None:
            overrides.append(f"link.{key}={quoted_value(str(place))}")
    return overrides
