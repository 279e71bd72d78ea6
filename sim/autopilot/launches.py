"""How PX4 and ArduCopter are started, each flying the simulated quadrotor that is built into it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from sim.autopilot.instance import Launch
from sim.autopilot.reports import SITE_ALTITUDE
from sim.autopilot.settings import TeamPlan
from sim.errors import InputError
from sim.vehicles.mavlink.endpoints import LOOPBACK

_PX4_MODEL = "sihsim_quadx"
_PX4_SIMULATION = {"SDLOG_MODE": -1, "SDLOG_BACKEND": 0}  # no logs
# A frame, a motor curve, and the marks of a finished calibration, without which it will not arm.
_ARDUCOPTER_SIMULATION = {
    "FRAME_CLASS": 1,
    "FRAME_TYPE": 0,
    "MOT_THST_HOVER": 0.39,
    "MOT_BAT_VOLT_MIN": 9.6,
    "MOT_BAT_VOLT_MAX": 12.8,
    "ATC_RAT_YAW_P": 0.3,
    "BATT_MONITOR": 4,
    "BATT_CAPACITY": 50_000,  # over an hour [mAh]
    "SIM_BARO_RND": 0,
    "LOG_BACKEND_TYPE": 0,
    "SERIAL1_BAUD": 921,
    "SERIAL2_BAUD": 921,
    **{f"COMPASS_OFS{n}_{a}": v for n in ("", 2, 3) for a, v in (("X", 5), ("Y", 13), ("Z", -18))},
    **{f"INS_ACC{n}OFFS_{axis}": 0.001 for n in ("", 2) for axis in "XYZ"},
    **{f"INS_ACC{n}SCAL_{axis}": 1.001 for n in ("", 2) for axis in "XYZ"},
}
PORTS_EACH = 3


class Ports(NamedTuple):
    """On loopback."""

    mission: int
    monitor: int  # on which we wait for its estimator
    own: list[int]  # PORTS_EACH that are free for it to bind


def check_binary(kind: str, binary: Path) -> None:
    shown = f"autopilot.firmware={binary}"
    example = "build/px4_sitl_default/bin/px4" if kind == "px4" else "build/sitl/bin/arducopter"
    if not (binary.is_file() and os.access(binary, os.X_OK)):
        raise InputError(f"{shown} is not a program: give your build's {example}.")
    other = {"px4": ("arducopter", "ardupilot"), "ardupilot": ("px4", "px4")}[kind]
    if binary.name == other[0]:
        raise InputError(
            f"{shown} is not for autopilot.kind={kind}: set autopilot.kind={other[1]}."
        )


def launch_of(plan: TeamPlan, drone: int, binary: Path, folder: Path, ports: Ports) -> Launch:
    """Writes what the instance needs into its `folder`."""
    launch = _px4 if plan.kinds[drone] == "px4" else _arducopter
    return launch(plan, drone, binary, folder, ports)


def _px4(plan: TeamPlan, drone: int, binary: Path, folder: Path, ports: Ports) -> Launch:
    # PX4's start-up script finds this file on the PATH before its own, whose ports are fixed.
    links = [(ports.monitor, "-m custom"), (ports.mission, "-m onboard")]
    if plan.options.gcs_port is not None:
        links.append((plan.options.gcs_port, ""))
    lines = [
        f"mavlink start -u {own} -o {port} {mode} -r 4000000\n"
        for own, (port, mode) in zip(ports.own, links, strict=False)
    ]
    (folder / "px4-rc.mavlink").write_text("".join(lines))
    latitude, longitude = plan.site.to_globe(plan.origins[drone])
    parameters = {**_PX4_SIMULATION, **plan.parameters(drone), "MAV_SYS_ID": drone + 1}
    environment = {
        "PATH": os.pathsep.join([str(folder), os.environ.get("PATH", os.defpath)]),
        "PX4_SIM_MODEL": _PX4_MODEL,
        "PX4_SIMULATOR": "sihsim",
        "PX4_HOME_LAT": f"{latitude:.8f}",
        "PX4_HOME_LON": f"{longitude:.8f}",
        "PX4_HOME_ALT": f"{SITE_ALTITUDE:g}",
        **{f"PX4_PARAM_{name}": f"{value:g}" for name, value in parameters.items()},
    }
    number = os.getpid() * 256 + drone  # names files in /tmp, which other runs share
    scripts = binary.resolve().parents[1] / "etc"
    arguments = [str(binary), "-d", "-i", str(number), "-w", str(folder), str(scripts)]
    leftovers = [Path(f"/tmp/px4-sock-{number}"), Path(f"/tmp/px4_lock-{number}")]
    return Launch(arguments, environment, leftovers)


def _arducopter(plan: TeamPlan, drone: int, binary: Path, folder: Path, ports: Ports) -> Launch:
    parameters = {**_ARDUCOPTER_SIMULATION, **plan.parameters(drone)}
    (folder / "defaults.parm").write_text("".join(f"{n} {v:g}\n" for n, v in parameters.items()))
    latitude, longitude = plan.site.to_globe(plan.origins[drone])
    # Serial 0 takes unsigned packets whatever the key, so the mission is not on it.
    links = {0: ports.monitor, 1: ports.mission, 2: plan.options.gcs_port}
    devices = {n: f"udpclient:{LOOPBACK}:{port}" for n, port in links.items() if port}
    return Launch(
        [
            str(binary),
            *("--model", "+", "--defaults", "defaults.parm", "--sysid", str(drone + 1)),
            *("--home", f"{latitude:.8f},{longitude:.8f},{SITE_ALTITUDE:g},0"),
            *("--rc-in-port", str(ports.own[0])),
            *(f"--serial{n}={devices.get(n, f'none:{n}')}" for n in (0, 1, 2, 5, 6, 7, 8)),
        ]
    )
