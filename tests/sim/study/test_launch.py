import pytest

from sim.errors import RunError
from sim.study.__main__ import main
from tests.support.runs import ROOT, run_module
from tests.support.studies import own_planner, rows_of, study_words

TWO_WORKERS = "hydra.launcher.n_jobs=2"
SUBMITIT = "hydra/launcher=submitit_local"


@pytest.fixture(params=[TWO_WORKERS, SUBMITIT])
def launcher(request, study, monkeypatch):
    if request.param == SUBMITIT:
        pytest.importorskip("submitit", reason="needs the extra `cluster`")
    monkeypatch.chdir(ROOT)  # from where workers import the tests' planner
    return request.param


def test_every_launcher_gives_the_same_bytes(study, launcher, tmp_path):
    assert len(study(seeds=2)) == 8
    main(study_words(tmp_path, launcher, output="Zoë (1), 100%", seeds=2))
    (other,) = tmp_path.glob("Zo*/results.csv")
    assert other.read_bytes() == (tmp_path / "out/results.csv").read_bytes()


def test_a_run_that_kills_its_process_does_not_sink_the_rest(launcher, tmp_path):
    planners = [own_planner(die=True), "resilient", "greedy"]
    with pytest.raises(RunError, match=r"1 of 3 runs failed.*its process died"):
        main(study_words(tmp_path, launcher, planners=planners, seeds=1))
    statuses = {row["planner"]: row["status"] for row in rows_of(tmp_path / "out/results.csv")}
    assert statuses == {"mine": "failed", "resilient": "complete", "greedy": "complete"}


def test_the_commands_own_workers_give_the_same_bytes_and_outlive_a_death(study, tmp_path):
    planners = [own_planner(die=True), "resilient", "random"]
    words = study_words(tmp_path, TWO_WORKERS, output="forked", planners=planners, seeds=1)
    assert "1 of 3 runs failed" in run_module(ROOT, "sim.study", *words).stderr
    rows = [row for row in rows_of(tmp_path / "forked/results.csv") if row["planner"] != "mine"]
    assert rows == study(seeds=1)
