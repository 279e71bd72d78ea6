import itertools
import json
import shutil
from html.parser import HTMLParser
from urllib.parse import unquote

import pytest
import yaml

from sim.errors import InputError
from sim.report import publish
from sim.report.__main__ import main
from sim.report.figures import draw
from sim.report.style import figure_style
from sim.report.sweeps import compare_runs
from tests.support.runs import FAST, fly
from tests.support.studies import rows_of, start

ODD_NAME = '=<script>alert(1) & $\\frac$ "é" #1'


def save_run(folder, planner, alpha, seed, tracked, status="complete", video=None):
    (folder / ".hydra").mkdir(parents=True)
    config = {"seed": seed, "alpha": alpha, "attack": {"budget": alpha}}
    config |= {"planner": {"_target_": planner}, "video": {"dir": str(folder)}}
    (folder / ".hydra/config.yaml").write_text(yaml.safe_dump(config))
    (folder / ".hydra/overrides.yaml").write_text(yaml.safe_dump([f"alpha={alpha}"]))
    (folder / "rounds.csv").write_text(f"round,tracked\n1,{tracked - 1}\n2,{tracked + 1}\n")
    summary = {"format": 1, "status": status, "video": video, "choices": {"planner": planner}}
    summary |= {"mean": {"tracked": tracked, "attack_rate": 0.5, "messages": None}}
    summary |= {"detection": {}, "flight": {}, "versions": {"numpy": "2.0"}}
    (folder / "summary.json").write_text(json.dumps(summary))
    return folder


@pytest.fixture
def sweep(tmp_path):
    for alpha in (1, 2):
        for seed, tracked in enumerate([4, 8, 12]):
            save_run(tmp_path / f"sweep/r{alpha}{seed}", "resilient", alpha, seed, tracked)
            save_run(tmp_path / f"sweep/o{alpha}{seed}", ODD_NAME, alpha, seed, tracked + alpha)
    return tmp_path / "sweep"


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(publish, "draw", lambda comparison: [])


def test_measures_that_older_runs_lack_are_drawn_for_those_that_have_them(sweep):
    folders = sorted(sweep.iterdir())
    assert compare_runs(folders).metrics == ["tracked", "attack_rate"]
    summary = json.loads((folders[0] / "summary.json").read_text())
    summary["mean"] |= {"held": 7, "distrusted": 0.5, "repaired": 0}
    (folders[0] / "summary.json").write_text(json.dumps(summary))
    assert compare_runs(folders).metrics == ["tracked", "held", "attack_rate", "distrusted"]


def test_a_map_shows_the_zones_and_the_flown_paths(tmp_path):
    zone = [[0, 0], [1, 0], [0, 1]]
    fly(tmp_path, *FAST, f"arena.no_fly={[zone]}")
    with figure_style():
        (axes,) = list(draw(compare_runs([tmp_path])))[-1].figure.axes
    assert axes.patches[0].get_xy()[:3].tolist() == zone
    assert [len(line.get_xdata()) for line in axes.lines] == [30] * 4


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_the_page_stands_alone_keeps_text_as_text_and_survives_a_move(sweep, tmp_path):
    filmed = save_run(sweep / ODD_NAME, "resilient", 1, 3, 8, video="/gone/a b#1.mp4")
    (filmed / "a b#1.mp4").touch()
    main([str(sweep)])
    moved = sweep.rename(tmp_path / "moved")
    page = Page(moved / "report.html")
    assert ODD_NAME in page.text
    assert "numpy 2.0" in page.text
    assert not page.tags & {"script", "link", "iframe"}
    links = [address for address in page.addresses if not address.startswith("data:image/png")]
    assert len(page.addresses) - len(links) == 4
    assert all((moved / unquote(link)).exists() for link in links)
    assert {".mp4", ".pdf", ".png", ".csv"} <= {link[-4:] for link in links}
    assert f"'{ODD_NAME}" in {row["planner"] for row in rows_of(moved / "results.csv")}


def test_differences_are_paired_by_seed(sweep, no_figures):
    main([str(sweep)])
    rows = [row for row in rows_of(sweep / "statistics.csv") if row["metric"] == "tracked"]
    odd = next(row for row in rows if row["value"] == "2" and row["planner"] != "resilient")
    assert (odd["setting"], odd["seeds"], odd["mean"]) == ("alpha", "3", "10")
    assert float(odd["high"]) == pytest.approx(10 + 4.302653 * 4 / 3**0.5)
    assert (odd["difference_low"], odd["difference_high"]) == ("2", "2")


def test_every_axis_has_a_label_with_its_unit(sweep):
    with figure_style():
        drawings = list(draw(compare_runs(sorted(sweep.iterdir()))))
    assert len(drawings) == 4
    for drawing in drawings:
        assert drawing.figure.axes[0].get_ylabel().endswith("]")
        assert all(axes.get_xlabel().endswith("]") for axes in drawing.figure.axes)


def test_unfinished_repeated_and_damaged_runs_are_named_but_not_counted(sweep, no_figures):
    save_run(sweep / "stopped", "resilient", 1, 7, 1000, status="interrupted")
    shutil.copytree(sweep / "r10", sweep / "twice")
    (save_run(sweep / "torn", "resilient", 1, 8, 1000) / "summary.json").write_text("{")
    main([str(sweep), str(sweep / "r11"), "--output", str(sweep)])
    rows = rows_of(sweep / "statistics.csv")
    first = next(row for row in rows if row["planner"] == "resilient")
    assert (first["seeds"], first["mean"]) == ("3", "8")
    text = Page(sweep / "report.html").text
    assert all(part in text for part in ("12 of 15", "interrupted", "repeated", "is damaged"))


def test_runs_that_differ_in_an_untyped_setting_are_not_pooled(tmp_path):
    folders = [save_run(tmp_path / f"{seed}", "greedy", 1, seed, 5) for seed in (0, 1)]
    for folder, gust in zip(folders, (0, 2), strict=True):
        with (folder / ".hydra/config.yaml").open("a") as file:
            file.write(f"wind:\n  gust: {gust}\n")
    (panel,) = compare_runs(folders).panels
    assert (panel.label, panel.values) == ("wind.gust [m/s]", [0, 2])


def test_a_grid_of_two_settings_gets_a_panel_for_each_value_of_one(tmp_path):
    folders = []
    for alpha, render in itertools.product((1, 2, 3), ("composite", "full")):
        folders.append(save_run(tmp_path / f"{alpha}{render}", "greedy", alpha, 0, 5))
        with (folders[-1] / ".hydra/config.yaml").open("a") as file:
            file.write(f"camera:\n  render: {render}\n")
    assert [(panel.title, panel.values) for panel in compare_runs(folders).panels] == [
        ("camera.render=composite", [1, 2, 3]),
        ("camera.render=full", [1, 2, 3]),
    ]


def test_a_folder_without_runs_and_a_users_own_table_are_refused(sweep, tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match="holds no run"):
        main([str(sweep), str(tmp_path / "empty")])
    (sweep / "results.csv").write_text("my,own\n")
    with pytest.raises(InputError, match="is not from a report"):
        main([str(sweep)])
    assert (sweep / "results.csv").read_text() == "my,own\n"


def test_a_real_sweep_on_two_workers_is_reported(tmp_path, no_figures):
    words = ["-m", "planner=resilient,greedy", "rounds=1", "camera.rate=1", "video.enabled=false"]
    words += ["hydra.launcher.n_jobs=2", f"hydra.sweep.dir={tmp_path}"]
    with start("sim.run", words) as process:
        assert process.wait() == 0, process.stderr.read()
    main([str(tmp_path)])
    for row, job in zip(rows_of(tmp_path / "results.csv"), "10", strict=True):
        (flown,) = rows_of(tmp_path / job / "rounds.csv")
        assert (row["value"], row["tracked"]) == ("", flown["tracked"])
