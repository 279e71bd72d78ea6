import pytest

from sim.errors import InputError
from sim.results.study_folder import StudyFolder
from sim.study import __main__ as entry
from sim.study import conduct
from tests.support.studies import own_planner, rows_of

MISSION = {"kind": "mission", "seeds": 1, "planners": ["greedy"]}
SHORT = ("rounds=1", "camera.resolution=64", "camera.rate=1", "video.enabled=false")


@pytest.fixture
def designed(tmp_path, monkeypatch):
    """The manifest of a study that is stopped just before its first run."""

    def stop(*_):
        raise KeyboardInterrupt

    def designed(*words):
        monkeypatch.setattr(conduct, "run_all", stop)
        with pytest.raises(KeyboardInterrupt):
            entry.main([*words, f"hydra.run.dir={tmp_path}"])
        return StudyFolder(tmp_path).manifest()

    return designed


def test_static_is_the_papers_first_experiment(designed):
    manifest = designed("study=static", "study.planners=[resilient]")
    panels = manifest.conditions[0].config["panels"]
    assert len(manifest.seeds) == 30
    assert [(p["attack"]["_target_"].split(".")[-1], p["budget"]) for p in panels] == [
        ("WorstCase", 3),
        ("WorstCase", 4),
        ("Greedy", 3),
        ("Random", 3),
    ]
    for panel in panels:
        assert panel["counts"] == list(range(30, 61))
        assert (panel["setup"]["robots"], panel["setup"]["trajectories"]["length"]) == (6, 7)


def test_points_with_the_same_settings_share_their_runs(designed):
    manifest = designed("study=sensitivity", "study.planners=[resilient]")
    shared = [condition.places for condition in manifest.conditions if len(condition.places) > 1]
    assert len(manifest.conditions) == 12
    assert shared == [[[0, "worst_case", 0], [1, 2, 0], [2, 2, 0]]]


def test_typed_overrides_reach_every_run(designed):
    manifest = designed("study=patrol", "study.planners=[greedy]", "attack=random", "seed=5")
    assert manifest.seeds == list(range(5, 15))
    choices = [condition.config["origin"]["choices"] for condition in manifest.conditions]
    assert [(each["attack"], each["sensing"]) for each in choices] == [
        ("random", "camera"),
        ("random", "broadcast"),
    ]


def test_planners_meet_the_same_targets_in_a_mission(study, tmp_path):
    rows = study(*SHORT, **{**MISSION, "planners": ["greedy", own_planner()], "panels": []})
    assert [(row["planner"], row["status"]) for row in rows] == [
        ("greedy", "complete"),
        ("mine", "complete"),
    ]
    greedy, mine = sorted((tmp_path / "out/runs").iterdir())
    assert (greedy / "truth.csv").read_bytes() == (mine / "truth.csv").read_bytes()
    (first_round,) = rows_of(mine / "rounds.csv")
    assert set(first_round["choices"].split()) <= {"forward", "back"}
    assert float(rows[1]["expected"]) == pytest.approx(float(first_round["expected"]), abs=1e-3)


def test_planners_meet_the_same_scenes_in_a_static_study(study):
    planners = ["brute_force", "resilient", {"name": "twin", "overrides": ["planner=resilient"]}]
    rows = study(planners=planners)
    best, resilient, twin = (
        [float(row["covered"]) for row in rows if row["planner"] == name]
        for name in ("brute_force", "resilient", "twin")
    )
    assert resilient == twin
    assert len(set(resilient)) > 1
    assert all(ceiling >= value for ceiling, value in zip(best, resilient, strict=True))


def test_a_planner_may_come_from_a_folder_of_groups(study, tmp_path):
    (tmp_path / "my conf/planner").mkdir(parents=True)
    (tmp_path / "my conf/planner/first.yaml").write_text(f"_target_: {own_planner()['_target_']}")
    rows = study("--config-dir", str(tmp_path / "my conf"), planners=["first"], seeds=1)
    assert {row["status"] for row in rows} == {"complete"}


@pytest.mark.parametrize("text", ["", "42", "- greedy", "seeds: [1", "seeds: 1\nseeds: 2"])
def test_a_file_that_is_no_study_is_named(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=r"mine\.yaml (holds no study|is not valid YAML)"):
        entry.main([f"study={tmp_path / 'mine.yaml'}"])


@pytest.mark.parametrize(
    ("words", "keys", "message"),
    [
        ([], {"seeds": 0}, "study.seeds=0 is out of range"),
        ([], {"trials": 3}, "study.trials is not a setting"),
        ([], {"planners": ["greedy", "greedy"]}, "has greedy twice"),
        ([], {"planners": [{"name": "a", "depth": 2}]}, "needs `_target_`"),
        ([], {"planners": [{"name": "a", "_target_": "no.Such"}]}, "cannot be imported"),
        ([], {"metrics": ["tracked"]}, "choose from covered"),
        ([], {"panels": [{"sweep": "alpha=range(1000000000)"}]}, "give 1 to 200 values"),
        ([], {"panels": [{"sweep": "alpha 1 2"}]}, "write KEY=A,B,C"),
        ([], {"panels": [{"sweep": "seed=1,2"}]}, "use study.seeds"),
        (["study.region=moon"], {}, "study.region=moon must be paper or authors"),
        (["planner=greedy"], {}, "planner=greedy has no effect: study.planners sets planner"),
        (["targets.count=5"], {}, "has no effect: study.panels sets targets.count"),
        (["seed=1,2"], {}, "is a sweep: use study.seeds"),
        (["attack=crash"], {}, "attack needs a mission"),
        ([], {**MISSION, "panels": [{"sweep": "alpha=1,5"}]}, "alpha=5 is more than team.size=4"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(study, tmp_path, words, keys, message):
    with pytest.raises(InputError, match=message):
        study(*words, **keys)
    assert not (tmp_path / "out").exists()
