import json
import time

import pytest

from sim.errors import InputError, RunError
from sim.report.__main__ import main as report
from sim.study.__main__ import main
from sim.study.digests import source_digests
from tests.support.studies import own_planner, rows_of, start, study_words


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/result.json")}


def test_a_killed_study_resumes_without_repeating_or_losing_runs(study, tmp_path):
    gate = tmp_path / "gate"
    gate.touch()
    planners = ["resilient", own_planner(wait_if=str(gate))]
    words = study_words(tmp_path, "hydra.launcher.n_jobs=2", planners=planners)
    with start("sim.study", words) as process:
        while not (gate.with_suffix(".reached").exists() and stamps(tmp_path / "out")):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        process.kill()
        process.communicate(timeout=120)  # its output ends only when its workers have
    gate.unlink()
    before = stamps(tmp_path / "out")
    report([str(tmp_path / "out")])
    assert {row["status"] for row in rows_of(tmp_path / "out/results.csv")} == {
        "complete",
        "unfinished",
    }
    resumed = study("study.accept_changed_code=true", planners=planners)  # see the fixture
    assert resumed == study(planners=planners, output="whole")
    assert before.items() < stamps(tmp_path / "out").items()


def test_a_study_can_grow_but_not_change(study, tmp_path):
    study(seeds=2, planners=["resilient"])
    before = stamps(tmp_path / "out")
    assert len(study()) == 12
    assert before.items() < stamps(tmp_path / "out").items()
    saved = (tmp_path / "out/study.json").read_bytes()
    with pytest.raises(InputError, match=r"another configuration .*region was paper, and is now"):
        study("study.region=authors")
    with pytest.raises(InputError, match="this one lacks random"):
        study(planners=["resilient"])
    assert (tmp_path / "out/study.json").read_bytes() == saved


def test_an_edited_planner_is_another_configuration(study, tmp_path, monkeypatch):
    source = tmp_path / "edited_planner.py"
    source.write_text("from planning.planners import Greedy\nclass Mine(Greedy): pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    keys = {"planners": [{"name": "mine", "_target_": "edited_planner.Mine"}], "seeds": 1}
    rows = study(**keys)
    source.write_text(source.read_text() + "# better\n")
    with pytest.raises(InputError, match=r"before a change to edited_planner\.Mine"):
        study(**keys)
    assert study("study.accept_changed_code=true", **keys) == rows


@pytest.mark.parametrize(
    ("key", "ending"), [("file", ""), ("ground", ""), ("calibration", ":cam1")]
)
def test_our_code_the_libraries_and_data_files_are_fingerprinted(tmp_path, key, ending):
    data, value = tmp_path / "data", f"{tmp_path / 'data'}{ending}"
    configs = [{"section": {key: value}}]
    data.write_text("first")
    before = source_digests(configs)
    data.write_text("second")
    assert set(before) == {"planning", "perception", "sim", "the libraries", value}
    assert source_digests(configs)[value] != before[value]


def test_a_replayed_folder_is_fingerprinted(tmp_path):
    configs = [{"targets": {"file": str(tmp_path)}}]
    before = source_digests(configs)[str(tmp_path)]
    (tmp_path / "second.csv").write_text("t,id,x,y")
    assert source_digests(configs)[str(tmp_path)] != before


def test_without_a_folder_the_same_command_finds_its_own(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    choice = study_words(tmp_path, seeds=1, planners=["greedy"])[0]
    for alpha in (1, 2, 1):
        main([choice, "hydra.launcher.n_jobs=1", f"alpha={alpha}"])
    assert len(list(tmp_path.glob("outputs/studies/tiny-*/report.html"))) == 2


def test_a_failed_run_is_reported_and_tried_again(study, tmp_path):
    (tmp_path / "bug").touch()
    planners = [own_planner(fail_if=str(tmp_path / "bug")), "resilient"]
    with pytest.raises(RunError, match="3 of 6 runs failed"):
        study(planners=planners)
    rows = rows_of(tmp_path / "out/results.csv")
    assert {(row["planner"], row["status"], bool(row["covered"])) for row in rows} == {
        ("mine", "failed", False),
        ("resilient", "complete", True),
    }
    assert "ZeroDivisionError: &lt;b&gt;a bug" in (tmp_path / "out/report.html").read_text()
    (tmp_path / "bug").unlink()
    assert {row["status"] for row in study(planners=planners)} == {"complete"}


@pytest.mark.parametrize("name", ["results.csv", "summary.json", "runs"])
def test_a_folder_with_other_work_is_left_alone(study, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(InputError, match="choose another"):
        study()
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_format_1_opens_and_a_later_format_says_so(study, tmp_path):
    """Users keep folders in this format: never change these files to make the test pass."""
    panel = {"title": "T", "setting": "alpha", "label": "A", "values": [1], "pooled": False}
    condition = {"name": "c", "planner": "p", "label": "", "config": {}, "places": [[0, 1, 0]]}
    manifest = {
        **{"format": 1, "title": "T", "description": "", "kind": "mission", "seeds": [0]},
        **{"filmed_seeds": [], "planners": ["p"], "baseline": "p", "metrics": ["tracked"]},
        **{"panels": [panel], "conditions": [condition], "definition": {}, "overrides": []},
        **{"sources": {}, "versions": {}},
    }
    (tmp_path / "study.json").write_text(json.dumps(manifest))
    (tmp_path / "runs/c_seed0").mkdir(parents=True)
    (tmp_path / "runs/c_seed0/result.json").write_text(
        '{"status": "complete", "error": "", "measurements": [{"tracked": 7.5}]}'
    )
    report([str(tmp_path)])
    assert (tmp_path / "results.csv").read_text() == (
        "panel,setting,value,planner,seed,status,tracked\nT,alpha,1,p,0,complete,7.5\n"
    )
    (tmp_path / "study.json").write_text(json.dumps({**manifest, "format": 2}))
    with pytest.raises(InputError, match="has format 2, and this release reads up to 1"):
        report([str(tmp_path)])
