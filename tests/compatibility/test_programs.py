"""Programs and configurations that were written against b20f4a2 keep running."""

import re
import runpy
from itertools import zip_longest

import hydra
import pytest
import yaml
from omegaconf import OmegaConf

from perception.markers import MarkerDetector
from perception.trackers.kalman import KalmanTracker
from sim.config.compose import compose
from sim.mission.sensing import CameraSensing
from sim.typed import instantiate
from sim.vehicles.bullet import BulletFleet
from tests.support.release import RELEASE
from tests.support.runs import Flown, fly, run_module

# Each row chooses one option of each group, and the rows together choose them all.
OPTIONS = [
    [
        f"{'+' * (group.name == 'attack')}{group.name}={file.stem}"
        for file in sorted(group.iterdir())
    ]
    for group in sorted((RELEASE / "conf").glob("*/"))
    if group.name not in ("study", "scenario", "__pycache__")
]
ROWS = [[word for word in row if word] for row in zip_longest(*OPTIONS)]


def old_config(overrides):
    with hydra.initialize_config_dir(str(RELEASE / "conf"), version_base="1.3"):
        return OmegaConf.to_container(hydra.compose("config", overrides), resolve=True)


def flattened(node, prefix=""):
    for key, value in node.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        elif key != "_target_":
            yield prefix + key, value


def test_the_default_patrol_has_its_old_settings_and_options():
    now = dict(flattened(OmegaConf.to_container(compose(), resolve=True)))
    old = yaml.safe_load((RELEASE / "conf/config.yaml").read_text())
    for entry in old.pop("defaults")[1:9]:
        old |= {f"origin.choices.{group}": option for group, option in entry.items()}
    old = {key: value for key, value in flattened(old) if not key.startswith("hydra.")}
    assert {key: now.get(key) for key in old} == old


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_old_options_keep_their_keys_and_build_from_an_old_copy(row):
    old, now = old_config(row), OmegaConf.to_container(compose(row), resolve=True)
    assert dict(flattened(old)).keys() <= dict(flattened(now)).keys()
    old["attack"].pop("budget", None)
    if "file" in old["targets"]:
        old["targets"]["file"] = str(RELEASE / "examples/tracks.csv")
    for group, node in old.items():
        if isinstance(node, dict) and "_target_" in node:
            instantiate(node, group)


def test_the_old_examples_fly_together_on_a_copy_of_the_old_conf(tmp_path):
    result = run_module(
        RELEASE,
        *f"sim.run --config-path {RELEASE}/conf --config-dir examples/configs".split(),
        *["planner=best_of", "objective=guard_the_gate", "+attack=jammer", "+scenario=search"],
        *["rounds=2", "camera.rate=1", f"video.dir={tmp_path}", f"hydra.run.dir={tmp_path}"],
        PYTHONDONTWRITEBYTECODE="1",
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert Flown(tmp_path).summary["mean"]["tracked"] > 0
    assert any(row["attacked"] for row in Flown(tmp_path).table("rounds.csv"))


@pytest.mark.parametrize("script", sorted(RELEASE.glob("examples/*.py")), ids=lambda s: s.name)
def test_each_old_example_runs_as_a_script(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(r"\d", capsys.readouterr().out)


class OldPart:
    """One of ours, showing only the methods that b20f4a2 asked of a user's own."""

    def __init__(self, group):
        make, methods = OLD_PARTS[group]
        part = make()
        vars(self).update({name: getattr(part, name) for name in methods.split()})


OLD_PARTS = {
    "detector": (MarkerDetector, "detect"),
    "tracker": (KalmanTracker, "start update estimates forecast"),
    "sensing": (CameraSensing, "broadcast"),
    "vehicle": (BulletFleet, "start stations follow advance cut_motors close"),
}


def test_parts_with_only_the_old_methods_fly(tmp_path):
    (tmp_path / "own").mkdir()
    for group in OLD_PARTS:
        (tmp_path / "own" / group).mkdir()
        node = {"_target_": f"{__name__}.OldPart", "group": group}
        OmegaConf.save(node, tmp_path / "own" / group / "own.yaml")
    choices = [f"{group}=own" for group in OLD_PARTS]
    search_path = f"hydra.searchpath=['file://{tmp_path / 'own'}']"
    flown = fly(tmp_path / "run", search_path, *choices, "+attack=crash", "camera.rate=1")
    assert flown.rounds[0].tracked > 0
    assert len(flown.rounds[1].attacked) == 1
