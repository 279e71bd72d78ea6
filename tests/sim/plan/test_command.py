import json
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from sim.errors import InputError
from sim.plan.__main__ import main

ROOT = Path(__file__).parents[3]
# Each robot reaches targets in one direction only, and no two robots reach the same.
ROBOTS = "id,x,y\n007,0,0\n7,100,0\nc,200,0\n"
TARGETS = "id,x,y,weight\na,4.5,0,5\nb,100,-4,3\nc,196,1,1\nd,196,-1,1\ne,50,50,1\n"


@pytest.fixture
def plan(tmp_path, capsys):
    def plan(*words, robots=ROBOTS, targets=TARGETS):
        (tmp_path / "robots.csv").write_text(robots, encoding="utf-8")
        (tmp_path / "targets.csv").write_text(targets, encoding="utf-8")
        main([str(tmp_path / "robots.csv"), str(tmp_path / "targets.csv"), *words])
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in words else printed

    return plan


@pytest.mark.parametrize("planner", ["refined", "optimal", "brute_force"])
def test_json_gives_the_plan_and_its_worst_attack(plan, planner):
    assert plan("--alpha", "1", "--json", "--planner", planner, "--time-limit", "60") == {
        "plan": {"007": "forward", "7": "right", "c": "back"},
        "attacked": ["007"],
        "value": 5,
        "value_unattacked": 10,
        "upper_bound": pytest.approx(5),
        "attack_exact": True,
    }


def test_moves_keep_apart_and_out_of_no_fly_polygons(plan, tmp_path):
    def moves(*words):
        tables = {"robots": "id,x,y\na,0,0\nb,6,0\n", "targets": "id,x,y\np,2,0\nq,4,0\n"}
        found = plan("--alpha", "1", "--json", *words, **tables)
        return list(found["plan"].values())

    assert moves() == ["forward", "back"] != moves("--separation", "1")
    zone = "--no-fly", "[[[1,-1],[2,-1],[1,1]]]"
    assert moves(*zone, "--plot", str(tmp_path / "plan.png"))[0] != "forward"
    with pytest.raises(InputError, match="'a' stands 6 m from another"):
        moves("--separation", "7")
    with pytest.raises(InputError, match="'a' stands in a --no-fly polygon"):
        moves(*zone, "--no-fly-margin", "2")


def test_a_planner_without_a_bound_claims_none(plan):
    assert plan("--alpha", "3", "--planner", "resilient", "--json")["upper_bound"] is None
    assert "none from resilient" in plan("--alpha", "0", "--planner", "resilient")


def test_length_footprint_and_sigma_decide_what_is_covered(plan):
    assert plan("--alpha", "0", "--json", "--fly-length", "2.6")["value"] == 5
    assert plan("--alpha", "0", "--json", "--footprint", "1.9")["value"] == 0
    on_the_edge = "id,x,y,sigma\na,4.5,0,0.1\n"
    assert plan("--alpha", "0", "--json", targets=on_the_edge)["value"] == pytest.approx(0.5)


def test_ids_stay_text_in_the_terminal_and_the_plot(plan, tmp_path):
    robots = "id,x,y\n\x1b[2J,0,0\n$\\frac$ [bold],100,0\n"
    printed = plan("--alpha", "1", "--plot", str(tmp_path / "new/plan.png"), robots=robots)
    assert "\\x1b[2J" in printed
    assert "$\\frac$ [bold]  right" in printed
    assert "value after   3\n" in printed
    with Image.open(tmp_path / "new/plan.png") as image:
        assert (213, 94, 0, 255) in {colour for _, colour in image.getcolors(10**6)}


@pytest.mark.parametrize(
    ("words", "files", "message"),
    [
        (["--alpha", "4"], {}, "alpha=4 is more than the 3 robots: choose 0 to 3"),
        (["--alpha", "-1"], {}, "alpha=-1 must be a whole number"),
        (["--alpha", "1", "--plot", "robots.csv"], {}, "must name a file ending in .png"),
        (["--alpha", "1"], {"targets": "id,x,y,sigma\na,0,0,-1\n"}, "line 2, column sigma"),
        (["--alpha", "1"], {"targets": TARGETS + "a,0,0,1\n"}, "line 7, column id"),
    ],
)
def test_bad_input_is_refused(plan, words, files, message):
    with pytest.raises(InputError, match=message):
        plan(*words, **files)


def test_a_scene_too_dense_for_memory_is_refused(plan):
    heap = "id,x,y\n" + "".join(f"{n},{n / 3000},0\n" for n in range(3000))
    with pytest.raises(InputError, match="the limit is 5,000,000"):
        plan("--alpha", "1", robots=heap, targets=heap)


def test_the_samples_run_without_pybullet():
    words = ["examples/robots.csv", "examples/targets.csv", "--alpha", "2", "--json"]
    command = [sys.executable, "-X", "importtime", "-m", "sim.plan", *words]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert len(json.loads(done.stdout)["attacked"]) == 2
    assert "planning.api" in done.stderr
    assert "pybullet" not in done.stderr
