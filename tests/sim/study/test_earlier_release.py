import json
import shutil

import pytest

from sim.errors import InputError
from sim.report import publish
from sim.study.__main__ import main
from tests.support.release import RELEASE
from tests.support.studies import rows_of

ACCEPT = "study.accept_changed_code=true"


@pytest.fixture
def resume(tmp_path, monkeypatch):
    """Resumes a copy of the study that b20f4a2 stored."""
    monkeypatch.setattr(publish, "draw", lambda comparison: [])
    folder = shutil.copytree(RELEASE / "study", tmp_path / "study")
    words = [f"study={RELEASE / 'small.yaml'}", f"hydra.run.dir={folder}"]
    return lambda *more: main([*words, "hydra.launcher.n_jobs=1", *more])


def test_it_resumes_with_its_stored_settings_and_keeps_its_runs(resume, tmp_path):
    folder = tmp_path / "study"
    conditions = json.loads((folder / "study.json").read_text())["conditions"]
    lost, *kept = sorted(folder.glob("runs/*/result.json"))
    stamps = [path.stat().st_mtime_ns for path in kept]
    lost.unlink()
    for _ in range(2):
        resume(ACCEPT)
        assert [row["status"] for row in rows_of(folder / "results.csv")] == ["complete"] * 4
        assert [path.stat().st_mtime_ns for path in kept] == stamps
        assert sorted(folder.glob("runs/*/result.json")) == [lost, *kept]
        assert json.loads((folder / "study.json").read_text())["conditions"] == conditions


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "before a change to .*accept_changed_code"),
        ([ACCEPT, "alpha=1"], "alpha was 2, and is now 1"),
        ([ACCEPT, "scoring.held_distance=1"], "scoring"),
    ],
)
def test_it_still_refuses_other_code_and_other_settings(resume, words, cause):
    with pytest.raises(InputError, match=cause):
        resume(*words)
