"""Overrides mean what a user would take them to, from Python and on the command line."""

import inspect
import subprocess
import sys
from dataclasses import dataclass
from itertools import zip_longest

import hydra
import pytest
import yaml
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import ConfigCompositionException, MissingConfigException
from omegaconf import OmegaConf

from sim.config.build import build_mission
from sim.config.compose import compose
from sim.config.early import refuse_plain_mistakes
from sim.config.files import CONF_DIR, ConfigFiles
from sim.config.overrides import as_meant, choices_of
from sim.config.scenarios import scenario_repairs
from sim.errors import InputError
from tests.support.runs import ENVIRONMENT, ROOT, Flown, run_module

FILES = ConfigFiles()
GROUPS = {group: options for group, options in FILES.groups.items() if group != "study"}
ROWS = [  # together they choose every option
    [word for word in row if word]
    for row in zip_longest(*([f"{g}={o}" for o in options] for g, options in GROUPS.items()))
]
REPLAY = ["targets=replay", f"targets.file={ROOT / 'examples/tracks.csv'}"]


def plain(cfg):
    return {key: value for key, value in OmegaConf.to_container(cfg).items() if key != "origin"}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_every_option_composes_as_in_hydra_with_or_without_a_plus(row):
    words = as_meant(row)
    assert words == as_meant([f"+{word}" for word in row]) == as_meant([*row, *words])
    with hydra.initialize_config_dir(CONF_DIR, version_base="1.3"):
        expected = plain(hydra.compose("config", words))
    assert {**FILES.values(choices_of(row, FILES)), "hydra": 0} == {**expected, "hydra": 0}
    if not scenario_repairs(words, FILES):
        assert plain(compose(row)) == expected


def test_a_users_own_group_needs_no_plus_and_a_plus_does_no_harm(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/roof.yaml").write_text(
        "# @package _global_\ndefaults:\n  - /attack: random\narena: {size: 12}"
    )
    cfg = compose(["site=roof", "+attack=greedy", "+planner=greedy", "+alpha=1"], tmp_path)
    assert (cfg.arena.size, cfg.alpha) == (12, 1)
    assert cfg.origin.choices.attack == cfg.origin.choices.planner == "greedy"


@pytest.mark.parametrize(
    "words",
    [
        ["+scenario=swarm", *REPLAY, "arena.size=100"],
        ["+scenario=swarm", *REPLAY, "arena.size=100", "~targets.count"],
        ["targets=static", "scenario=crowd", "tracker=kalman", "detector=markers"],
    ],
)
def test_an_option_replaces_a_scenarios(words):
    assert build_mission(compose(words)).rounds > 1


@pytest.mark.parametrize("scenario", GROUPS["scenario"])
def test_no_scenario_leaves_a_key_that_the_chosen_option_lacks(scenario):
    for group in GROUPS.keys() - {"scenario"}:
        alone = FILES.values({"scenario": scenario}, f"scenario/{scenario}").get(group)
        for option in GROUPS[group] if alone else ():
            words = [f"+scenario={scenario}", f"{group}={option}"]
            node = FILES.values(choices_of(words, FILES))[group]
            dropped = {w.partition(".")[2] for w in scenario_repairs(words, FILES) if w[0] == "~"}
            known = inspect.signature(hydra.utils.get_object(node["_target_"])).parameters
            assert node.keys() - {*known, "_target_", "budget"} == dropped, words


def test_a_scenarios_value_stays_where_the_option_has_the_key():
    cfg = compose(["+scenario=crowd", "tracker=particle"])
    assert cfg.tracker.speed == 0.85
    assert "learn_motion" not in cfg.tracker


def test_a_sweep_repairs_each_job_by_itself(tmp_path):
    words = ["+scenario=crowd", "+targets=static", "detector=markers", "+tracker=kalman,phd"]
    short = ["rounds=1", "camera.rate=0.4", "video.enabled=false", "hydra/launcher=basic"]
    short += ["vehicle=kinematic", "sensing=geometric"]
    result = run_module(tmp_path, "sim.run", *words, *short, "hydra.sweep.dir=.", "--multirun")
    assert result.returncode == 0, result.stderr
    configs = [Flown(tmp_path / job).bytes(".hydra/config.yaml") for job in "01"]
    assert [b"learn_motion" in config for config in configs] == [False, True]


def test_compose_and_a_users_hydra_application_leave_each_other_alone(tmp_path, monkeypatch):
    @dataclass
    class Theirs:
        rate: float = 0.1

    (tmp_path / "planner").mkdir()
    (tmp_path / "planner/refined.yaml").write_text("theirs: true")
    (tmp_path / "planner/private.yaml").write_text("theirs: true")
    (tmp_path / "train.yaml").write_text("defaults: [{planner: refined}]")
    words = ["planner=refined", "rounds=3"]
    outside, store = compose(words), ConfigStore.instance()
    monkeypatch.setattr(store, "repo", dict(store.repo))
    for group, name in [(None, "config"), ("planner", "refined"), ("rounds", "3")]:
        store.store(name, Theirs, group)
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.2"):
        theirs = GlobalHydra.instance().hydra
        assert compose(words) == outside
        with pytest.raises(InputError, match="planner=private is unknown"):
            compose(["planner=private"])
        assert GlobalHydra.instance().hydra is theirs
        assert str(hydra.version.getbase()) == "1.2"
        store.repo.pop("planner")
        assert hydra.compose("train").planner.theirs


@pytest.mark.parametrize(
    ("word", "hydras"),
    [("planner=best", MissingConfigException), ("team.sise=3", ConfigCompositionException)],
)
def test_a_refusal_is_ours_and_hydras_and_the_same_when_early(word, hydras):
    with pytest.raises(hydras) as late:
        compose([word])
    with pytest.raises(InputError) as early:
        refuse_plain_mistakes([word], FILES)
    assert isinstance(late.value, InputError)
    assert str(early.value) == str(late.value)


@pytest.mark.parametrize(
    "line",
    [
        "alpha=9 team.size=9",
        "team.size=1 alpha=1 rounds=null gui=False video.dir=007",
        "alpha=9 team={size:9}",
        "+extra.a=1 extra.a=2",
        "+scenario=swarm alpha=60 targets=replay targets.count=3",
        "vehicle=mavlink link.loss=0.1 vehicle.channel.loss=0.2",
        "+attack=scripted attack.events.0.round=1",
        "leg.length=1e1 hydra.job.name=x",
    ],
)
def test_nothing_that_hydra_takes_is_refused_early(line):
    refuse_plain_mistakes(line.split(), FILES)


@pytest.mark.parametrize("word", ["--help", "alpha=9", "team.sise=3", "targets.count=-1"])
def test_help_and_plain_mistakes_do_not_wait_for_hydra(word, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "sim.run", word]
    result = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
    assert "omegaconf" not in result.stderr
    if word == "--help":
        listing = result.stdout.split("\n\n")[4]
        assert yaml.safe_load(listing) == plain(compose())
    else:
        assert f"Error: {word.partition('=')[0]}" in result.stderr
