"""`autopilot.firmware`. A shell script plays the firmware, unless $PX4 or $ARDUCOPTER names it."""

import os
import signal
import subprocess
import sys
import time

import pytest

from benchmarks.firmware import MOMENTS, VARIABLES, binaries, kill_mission, take_over
from sim.autopilot.firmware import check_firmware, running_firmware
from sim.errors import InputError, RunError
from tests.sim.autopilot.test_settings import plan
from tests.support.runs import ENVIRONMENT, run_module

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs process groups")
REAL = [
    pytest.param(kind, marks=pytest.mark.skipif(kind not in binaries(), reason=f"needs ${name}"))
    for kind, name in VARIABLES.items()
]


def script(folder, body):
    path = folder / "my copter"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return ["autopilot.kind=ardupilot", f"autopilot.firmware='{path}'"]


def test_each_instance_has_its_own_folder_and_place_and_its_last_words_are_quoted(tmp_path):
    body = (
        f'echo "$PWD $*"; touch {tmp_path}/$$; until [ $(ls {tmp_path} | wc -l) = 5 ]; do :; done'
    )
    team = plan(
        "team.size=2", "arena.centre=[10,20]", *script(tmp_path, f"{body}; echo no; exit 3")
    )
    words = r"firmware ended with code 3: it said \"no\""
    with pytest.raises(RunError, match=words), running_firmware(team, tmp_path, quiet=True):
        pass
    first, second = ((tmp_path / f"drone{d}.log").read_text() for d in (0, 1))
    assert "--home 10.00002712,20.00000000," in first and "udpclient:127.0.0.1:14540" in first
    assert "--home 9.99997288,20.00000000," in second and "--sysid 2" in second
    folders = {text.split()[0] for text in (first, second)}
    assert len(folders) == 2 and not any(map(os.path.exists, folders))


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGKILL])
def test_firmware_and_its_children_end_with_the_command_and_nothing_else_does(tmp_path, blow):
    os.mkfifo(tmp_path / "alive")  # reads as ended once all who hold it have
    overrides = script(tmp_path, f"trap '' TERM; exec >{tmp_path}/alive; sleep 300 & echo up; wait")
    command = [sys.executable, "-m", "sim.autopilot", "team.size=1", *overrides]
    environment = {**ENVIRONMENT, "TMPDIR": str(tmp_path)}
    with (
        subprocess.Popen(["sleep", "300"]) as bystander,
        subprocess.Popen(command, cwd=tmp_path, env=environment) as autopilot,
    ):
        try:
            with (tmp_path / "alive").open() as alive:
                assert alive.readline() == "up\n"
                autopilot.send_signal(blow)
                struck = time.monotonic()
                assert alive.read() == "" and time.monotonic() - struck < 200
            assert bystander.poll() is None
        finally:
            bystander.kill(), autopilot.kill()


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("autopilot.firmware=absent", "absent is not a program"),
        ("autopilot.firmware=[a,b]", "autopilot.firmware lists 2, but team.size=4"),
        ("autopilot.drift=1", "autopilot.drift is for the simulated autopilots"),
        ("wind.gust=1", "wind does not reach"),
        ("team.size=17", "choose 16 or fewer"),
    ],
)
def test_what_cannot_be_started_is_named(tmp_path, override, words):
    with pytest.raises(InputError, match=words):
        check_firmware(plan(*script(tmp_path, "exit"), override))


@pytest.mark.parametrize("kind", REAL)
def test_real_firmware_passes_through_a_bad_link_and_a_blackout(tmp_path, kind):
    overrides = [
        f"autopilot={{kind:{kind},firmware:'{binaries()[kind]}'}}",
        "link={latency:0.1,loss:0.1,blackouts:[{drone:1,start:12,duration:5}]}",
        *("+scenario=field", "arena.centre=[47,8]", "rounds=5", f"hydra.run.dir={tmp_path}/run"),
    ]
    done = run_module(tmp_path, "sim.validate", *overrides)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Drone 1 is back in the plan" in done.stderr and "Warning" not in done.stderr


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("kind", REAL)
def test_a_pilot_wins_on_real_firmware(tmp_path, kind, moment):
    seen = take_over(kind, moment, tmp_path)
    assert all(seen.stood) and not any(seen.orders) and seen.spare_flew and seen.spare_landed


@pytest.mark.parametrize("kind", REAL)
def test_real_firmware_holds_when_the_mission_is_killed(tmp_path, kind):
    left = kill_mission(kind, tmp_path)
    assert left.armed == 4 and left.creep < 2 and left.sink < 1
    assert (left.next_exit, left.armed_at_last) == (0, 0)
