"""Whole processes on the wall clock, over loopback. Timing is judged only in test_station.py."""

import ctypes
import json
import signal
import sys
from contextlib import closing

import numpy as np
import pytest

from benchmarks.validation import stop_in_flight
from perception.box import Box
from sim.autopilot.child import running_autopilot
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.settings import Wind
from sim.vehicles.fleet import FleetSetup
from tests.support.mavlink import KINDS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
LOW = ("team.altitude=1.5", "vehicle.connect_timeout=120", "vehicle.silence_timeout=4")


def test_killing_the_autopilot_ends_the_run_with_its_rounds_on_disk(tmp_path):
    left = stop_in_flight("autopilot", signal.SIGKILL, tmp_path, KINDS, *LOW)
    assert (left.exit_code, left.status) == (1, "failed")
    assert "Error: No vehicle has been heard" in left.error and "Traceback" not in left.error
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert left.rounds_on_disk == summary["rounds_completed"] >= 1


def test_killing_the_mission_leaves_the_drones_holding(tmp_path):
    left = stop_in_flight("mission", signal.SIGKILL, tmp_path, KINDS, *LOW)
    armed, heights, speeds = zip(*left.drones, strict=True)
    assert all(armed) and max(speeds) < 0.3
    assert heights == pytest.approx((1.5, 2.25), abs=0.3)


def test_ctrl_c_lands_the_drones(tmp_path):
    left = stop_in_flight("mission", signal.SIGINT, tmp_path, KINDS, *LOW)
    armed, heights, _ = zip(*left.drones, strict=True)
    assert (left.exit_code, left.status, left.error) == (130, "interrupted", "")
    assert not any(armed) and max(heights) < 0.05


def test_setpoints_stream_while_a_planner_holds_the_interpreter_lock(tmp_path):
    with running_autopilot(1) as autopilot:
        overrides = ["team.size=1", "alpha=0", f"vehicle.endpoints={autopilot.endpoints}", *LOW]
        mission = build_mission(compose(["vehicle=mavlink", *overrides]))
        rng = np.random.default_rng(0)
        with closing(mission.fleet) as fleet:
            fleet.start(FleetSetup(mission.stations, Box.square(10), Wind(), rng, tmp_path))
            ctypes.PyDLL(None).sleep(4)
    (drone,) = json.loads((tmp_path / "link.json").read_text())["drones"]
    assert drone["longest_setpoint_gap_s"] < 3 and drone["landed"]
