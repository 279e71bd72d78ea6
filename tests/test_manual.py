"""Every `sh` and `python` block of the README and the docs runs as written, only shorter."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support.runs import ENVIRONMENT, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("videos/*.md")])

# Stand-ins that append to a command. For a repeated key, Hydra takes the last value.
PRELUDE = f"""
set -e
# How a busy test machine keeps real time says nothing about the manual.
PATIENT="limits.planning_deadline=30 limits.setpoint_gap=30 limits.telemetry_gap=30
    limits.flight_error=9 limits.tracked=0 vehicle.silence_timeout=8 vehicle.connect_timeout=90"
python() {{
    case "$*" in
        *--cfg*) ;;
        "-m sim.run"*) set -- "$@" rounds=2 camera.rate=1 ;;
        "-m sim.compare"*) set -- "$@" rounds=1 camera.rate=1 vehicle=kinematic sensing=geometric ;;
        "-m sim.validate"*) set -- "$@" rounds=1 $PATIENT ;;
        "-m sim.study"*) set -- "$@" study.seeds=1 'study.planners=[resilient]' \\
            rounds=1 camera.rate=1 video.enabled=false ;;
    esac
    {shlex.quote(sys.executable)} "$@"
}}
make() {{ command make --directory {shlex.quote(str(ROOT))} --dry-run "$@"; }}
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def pages_with(language):
    return [
        pytest.param(page, id=str(page.relative_to(ROOT)))
        for page in PAGES
        if blocks(page, language)
    ]


def run(command, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    result = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-4000:]


@pytest.mark.parametrize("page", pages_with("sh"))
def test_the_commands_run(page, tmp_path):
    run(["bash", "-c", PRELUDE + "".join(blocks(page, "sh"))], tmp_path)


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_python_runs(page, tmp_path):
    run([sys.executable, "-c", "".join(blocks(page, "python"))], tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: os.path.relpath(page, ROOT))
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
