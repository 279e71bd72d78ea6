import re
import shlex
import subprocess
import sys

import pytest

from tests.support.runs import ENVIRONMENT, ROOT, Flown, run_module

SCRIPTS = sorted((ROOT / "examples").glob("*.py"))
COMMANDS = [
    line for script in SCRIPTS for line in re.findall(r"^python -m .*", script.read_text(), re.M)
]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
def test_each_example_runs_as_a_script(script, tmp_path):
    shortened = ["--episodes=1", "rounds=3"] if script.stem == "learn_policy" else []
    result = subprocess.run(
        [sys.executable, script, *shortened],
        cwd=tmp_path,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"\d", result.stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_example_plugs_into_the_main_job(command, tmp_path):
    shortened = ["rounds=1", "video.enabled=false", f"hydra.run.dir={tmp_path}"]
    result = run_module(ROOT, *shlex.split(command)[2:], *shortened)
    assert result.returncode == 0, result.stderr
    assert b"_target_: examples.own_" in Flown(tmp_path).bytes(".hydra/config.yaml")
    assert Flown(tmp_path).summary["mean"]["tracked"] > 0
