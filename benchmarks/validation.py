"""The real-time acceptance runs over MAVLink, on free loopback ports. Three to five minutes."""

from __future__ import annotations

import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.runs import read_rounds
from benchmarks.tables import Rows, run_sections
from planning import Plan, Problem
from planning.planners import Resilient
from sim.autopilot.child import running_autopilot
from sim.vehicles.mavlink.dialect import mav
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.ports import open_port

_AT_ONCE = 4
_BAD = "link.latency=0.1 link.loss=0.1"
_ARDUPILOT = "autopilot.kind=ardupilot"
_BLACKOUT = "rounds=8 link.blackouts=[{drone:1,start:4,duration:5}]"
_FIGURES = ("planning_deadline", "setpoint_gap", "flight_error", "separation", "fence")
_PATIENCE = 240.0  # for any one step [s]
_FAILSAFE_TIME = 3.0  # for a vehicle to notice that set-points have stopped, and brake [s]


class LatePlanner(Resilient):
    """Algorithm 1, two seconds late."""

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        time.sleep(2.0)
        return super().plan(problem, rng)


@dataclass(frozen=True)
class Aftermath:
    """Of a mission that was stopped in the middle of its second leg."""

    exit_code: int
    error: str  # its standard error
    seconds: float  # from the blow to its exit
    status: str
    rounds_on_disk: int
    drones: list[tuple[bool, float, float]]  # of each that is heard: armed, height [m], speed [m/s]


def stop_in_flight(
    victim: str, blow: signal.Signals, folder: Path, kinds: Sequence[str], *overrides: str
) -> Aftermath:
    """Send a signal to the "mission" or to the "autopilot", and see what is left."""
    with running_autopilot(len(kinds), [f"autopilot.kind=[{','.join(kinds)}]"]) as autopilot:
        settings = [
            f"team.size={len(kinds)}",
            "alpha=1",
            f"vehicle.endpoints={autopilot.endpoints}",
        ]
        arguments = _command("sim.run", folder, "vehicle=mavlink", "video.enabled=false")
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen([*arguments, *settings, *overrides], text=True, **pipes) as mission:
            try:
                _await_first_round(folder, mission)
                time.sleep(1.2)  # to near the leg's top speed
                (mission if victim == "mission" else autopilot.process).send_signal(blow)
                struck = time.monotonic()
                error = mission.communicate(timeout=_PATIENCE)[1]
            finally:
                mission.kill()
        seconds = time.monotonic() - struck
        time.sleep(_FAILSAFE_TIME if (victim, blow) == ("mission", signal.SIGKILL) else 0)
        drones = _listen(autopilot.endpoints) if victim == "mission" else []
    status = json.loads((folder / "summary.json").read_bytes())["status"]
    return Aftermath(mission.returncode, error, seconds, status, len(read_rounds(folder)), drones)


def _await_first_round(folder: Path, mission: subprocess.Popen[str]) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not ((folder / "rounds.csv").exists() and read_rounds(folder)):
        if mission.poll() is not None or time.monotonic() > deadline:
            mission.kill()
            raise RuntimeError(f"the mission flew no round: {mission.communicate()[1]}")
        time.sleep(0.05)


def _listen(endpoints: Sequence[str]) -> list[tuple[bool, float, float]]:
    """What the vehicles say, heard at the ports that the mission has left."""
    states, deadline = [], time.monotonic() + _PATIENCE
    for endpoint in endpoints:
        latest: dict[str, Any] = {}
        with ExitStack() as cleanup:
            port = open_port(Endpoint.parse(endpoint))
            cleanup.callback(port.close)
            while {"HEARTBEAT", "LOCAL_POSITION_NED"} - set(latest) and time.monotonic() < deadline:
                time.sleep(0.05)
                for data, _ in port.read():
                    latest |= {m.get_type(): m for m in mav.MAVLink(None).parse_buffer(data)}
        armed = bool(latest["HEARTBEAT"].base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        pose = latest["LOCAL_POSITION_NED"]
        states.append((armed, -pose.z, math.hypot(pose.vx, pose.vy, pose.vz)))
    return states


def _command(module: str, folder: Path, *overrides: str) -> list[str]:
    return [sys.executable, "-m", module, f"hydra.run.dir='{folder}'", *overrides]


def _validation_row(overrides: str) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        arguments = _command("sim.validate", Path(name), *overrides.split())
        exit_code = subprocess.run(arguments, capture_output=True, check=False).returncode
        result = json.loads((Path(name) / "validation.json").read_bytes())
    measured = {criterion["name"]: criterion["measured"] for criterion in result["criteria"]}
    return [
        f"`{overrides}`" if overrides else "none",
        exit_code,
        ", ".join(result["failed"]) or "none",
        *(_shown(measured[figure], 3) for figure in _FIGURES),
        " / ".join(_shown(tracked, 2) for tracked in result["tracked"].values()),
        sum(drone["times_lost"] for drone in result["drones"]),
    ]


def _shown(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def validations(*cases: str, at_once: int = _AT_ONCE) -> Rows:
    yield [
        *("Overrides", "Exit", "Failed", "Plan [s]", "Gap [s]", "Error [m]", "Separation [m]"),
        *("Fence [m]", "Tracked / lockstep", "Drones lost"),
    ]
    with ThreadPoolExecutor(at_once) as pool:
        yield from pool.map(_validation_row, cases)


def links() -> Rows:
    """`python -m sim.validate` with these overrides, four at once. All should pass."""
    return validations("", _ARDUPILOT, _BAD, f"{_ARDUPILOT} {_BAD}")


def faults() -> Rows:
    """Likewise. The blackouts should pass, and the last two should fail."""
    late = "rounds=3 planner._target_=benchmarks.validation.LatePlanner"
    return validations(_BLACKOUT, f"{_ARDUPILOT} {_BLACKOUT}", "link.loss=0.98", late)


def _stop_row(victim: str, blow: signal.Signals) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        left = stop_in_flight(victim, blow, Path(name), ["px4", "ardupilot"] * 2)
    armed, heights, speeds = zip(*left.drones, strict=True) if left.drones else ((), (), ())
    drones = (
        f"{sum(armed)} armed, at {min(heights):.2f} to {max(heights):.2f} m, "
        f"at most {max(speeds):.2f} m/s"
        if armed
        else "-"
    )
    ending = f"{left.exit_code} after {left.seconds:.1f} s"
    return [f"{blow.name} to the {victim}", ending, left.status, left.rounds_on_disk, drones]


def stops() -> Rows:
    """`python -m sim.run vehicle=mavlink` with two drones of each kind, stopped in round 2."""
    yield ["Signal", "Mission's exit", "Status", "Rounds on disk", "Drones afterwards"]
    cases = (
        partial(_stop_row, "autopilot", signal.SIGKILL),
        partial(_stop_row, "mission", signal.SIGKILL),
        partial(_stop_row, "mission", signal.SIGINT),
    )
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        yield from [job.result() for job in [pool.submit(case) for case in cases]]


if __name__ == "__main__":
    run_sections(links, faults, stops)
