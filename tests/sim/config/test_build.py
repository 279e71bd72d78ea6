import re

import pytest
from omegaconf import OmegaConf

from sim.config.build import build_mission
from sim.config.compose import compose
from sim.errors import InputError
from tests.support.runs import ROOT


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("alpha=5", "alpha=5 is more than team.size=4: choose 0 to 4."),
        ("alpha=1.5", "alpha=1.5 must be a whole number"),
        ("alpha=true", "alpha=True must be a whole number"),
        ("rounds=0", "rounds=0"),
        ("rounds=null", "rounds=null"),
        ("seed=-1", "seed=-1"),
        ("team.size=257", "team.size=257"),
        ("+team.colour=red", "team.colour is not a setting"),
        ("targets.count=-1", "targets.count=-1"),
        ("targets.count=900", "targets.count=900"),
        ("targets.count=1001 arena.size=100", "targets.count=1001 needs more than the 1000"),
        ("targets.count=1000000000", "targets.count=1000000000"),
        ("arena.size=2", "arena.size=2 is too small for leg.length=3"),
        ("arena.size=auto", "arena.size=auto"),
        ("leg.duration=0.5", "leg.duration"),
        ("camera.rate=0.1", "camera.rate=0.1"),
        ("camera.render=fast", "camera.render=fast must be composite or full"),
        ("camera.fixed=[1,2]", "camera.fixed[0]=1"),
        ("gui=maybe", "gui=maybe must be true or false"),
        ("seed=${nowhere}", "seed has no value"),
        ("planner=brute_force team.size=30", "planner"),
        ("planner._target_=no.such.Planner", "planner._target_=no.such.Planner cannot be imported"),
        ("planner._target_=collections.Counter", "has no method plan()"),
        ("+attack=worst_case attack.budget=5", "attack.budget=5 is more than team.size=4"),
        ("+attack=scripted attack.events=[{round:1,robots:[4]}]", "attack.events[0].robots=[4]"),
        ("+attack=scripted attack.events=[{round:1,robots:[0],at:3}]", "attack.events[0].at=3"),
        ("+attack=scripted attack.events=[{robots:[0]}]", "attack.events[0].round is missing"),
        ("+attack=occlusion attack.height=4", "attack.height=4"),
        ("detector=blobs scene.look=lookalike", "tracker=phd"),
        ("+scenario=swarm targets=replay targets.count=5", "targets.count is not a setting"),
        ("trajectories.lengths=[1,20]", "trajectories.lengths"),
        ("scene.look=lookalike", "scene.look=markers"),
    ],
)
def test_a_wrong_setting_is_named(overrides, words):
    with pytest.raises(InputError, match=re.escape(words)):
        build_mission(compose(overrides.split()))


def numeric_keys(node, prefix=""):
    for key, value in node.items():
        if isinstance(value, dict):
            yield from numeric_keys(value, f"{prefix}{key}.")
        elif type(value) in (int, float):
            yield prefix + key


OPTIONS = [
    f"{file.parent.name}={file.stem}"
    for file in sorted(ROOT.glob("conf/*/*.yaml"))
    if file.parent.name not in ("study", "scenario")
    and file.stem not in ("replay", "motion", "boxes")  # these need files
]


@pytest.mark.parametrize("option", ["seed=0", *OPTIONS])
def test_no_number_may_be_nan_negative_or_text(option):
    needs = ["+scenario=search"] if option == "detector=blobs" else []
    cfg = compose([*needs, option])
    assert build_mission(cfg).rounds == 50
    group = option.partition("=")[0]
    for key in numeric_keys(OmegaConf.to_container(cfg)):
        if group != "seed" and not key.startswith((f"{group}.", "link.")):
            continue
        for wrong in (float("nan"), -1, "many"):
            changed = cfg.copy()
            changed.merge_with_dotlist([f"{key}={'.nan' if wrong != wrong else wrong}"])
            with pytest.raises(InputError, match=re.escape(key)):
                build_mission(changed)


def test_a_coarse_camera_is_warned_of(caplog):
    build_mission(compose())
    assert not caplog.text
    build_mission(compose(["camera.resolution=128"]))
    assert "camera.resolution=128" in caplog.text


def test_the_swarm_has_its_own_station_for_each_drone():
    mission = build_mission(compose(["+scenario=swarm"]))
    assert (len(mission.first_targets.ids), mission.settings.alpha) == (640, 16)
    assert len({tuple(place) for place in mission.stations[:, :2]}) == 64
    assert len(set(mission.stations[:, 2])) == 64
    assert mission.arena.contains(mission.stations).all()


def test_the_last_attack_given_wins_with_or_without_its_plus():
    cfg = compose(["+attack=worst_case", "attack=random"])
    assert cfg.attack._target_ == "planning.attackers.Random"


@pytest.mark.parametrize("path", ["Füchse.csv", "runs (old)/b", "C:\\daten\\größe", "it's"])
def test_a_path_needs_no_second_pair_of_quotes(path):
    assert compose([f"video.dir={path}"]).video.dir == path
