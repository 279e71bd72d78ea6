"""Run folders and studies that b20f4a2 wrote keep opening."""

import hashlib
import shutil

import pytest
from omegaconf import OmegaConf

from sim.launch import run_config
from sim.report.__main__ import main as report
from sim.results.runs import read_run
from tests.support.release import RELEASE
from tests.support.studies import rows_of


def test_the_releases_files_are_unchanged():
    digest = hashlib.sha256()
    for path in sorted(RELEASE.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    assert digest.hexdigest()[:16] == "ce6c8a9167893241"


def test_an_old_run_opens():
    run = read_run(RELEASE / "run")
    assert (run.status, run.seed, run.settings["attack"]) == ("complete", 0, "worst_case")
    assert run.metrics["tracked"] == pytest.approx(8 / 3)


def test_an_old_study_is_reported_with_its_old_numbers(tmp_path, capsys):
    study = shutil.copytree(RELEASE / "study", tmp_path / "study")
    for name in ("results.csv", "statistics.csv"):
        (study / name).unlink()
    report([str(study)])
    assert "4 finished runs out of 4" in capsys.readouterr().out
    assert "A small study" in (study / "report.html").read_text(encoding="utf-8")
    for name in ("results.csv", "statistics.csv"):
        rows = rows_of(study / name)
        for old in rows_of(RELEASE / "study" / name):
            assert any(old.items() <= row.items() for row in rows), old


def test_an_old_runs_configuration_flies_again_and_is_reported_beside_it(tmp_path, capsys):
    old, new = shutil.copytree(RELEASE / "run", tmp_path / "old"), tmp_path / "new"
    cfg = OmegaConf.load(old / ".hydra/config.yaml")
    run_config(cfg, new)
    for table in old.glob("*.csv"):
        columns = list(rows_of(table)[0])
        assert list(rows_of(new / table.name)[0])[: len(columns)] == columns
    for before, now in zip(rows_of(old / "truth.csv"), rows_of(new / "truth.csv"), strict=True):
        assert before.items() <= now.items()
    report([str(tmp_path)])
    assert "2 finished runs out of 2" in capsys.readouterr().out
