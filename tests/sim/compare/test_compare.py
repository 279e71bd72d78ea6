import av
import numpy as np
import pytest

from sim.compare.__main__ import main
from sim.compare.arguments import parse
from sim.compare.configs import configs_of
from sim.compare.page import ComparisonPage
from sim.compare.recorder import RoundCollector
from sim.compare.scores import ScoreChart
from sim.errors import InputError
from sim.recording.video import drawing
from sim.recording.video.info import MissionInfo
from sim.simulation import Simulation
from tests.support.runs import FAST, Flown, fly

WORDS = [*FAST, "+scenario=herds", "+attack=random", "rounds=2", "camera.rate=1", "seed=3"]


def test_each_planner_flies_as_it_would_alone_and_all_are_filmed(tmp_path, capsys):
    places = [f"hydra.run.dir={tmp_path / 'both'}", f"video.dir={tmp_path / 'videos'}"]
    main(["planners=[greedy, random]", *WORDS, *places])
    printed = capsys.readouterr().out
    for name in ("greedy", "random"):
        alone = fly(tmp_path / name, *WORDS, f"planner={name}")
        compared = Flown(tmp_path / "both" / name)
        assert compared.bytes("rounds.csv") == alone.bytes("rounds.csv")
        assert compared.summary["status"] == "complete"
        assert f"{alone.summary['mean']['tracked']:.2f}" in printed
    (path,) = tmp_path.glob("videos/*_herds_greedy-vs-random_random_seed3.mp4")
    assert str(path) in printed
    with av.open(str(path)) as video:
        assert sum(1 for _ in video.decode(video=0)) == 6
    with pytest.raises(InputError, match="already holds a run"):
        main(["planners=[pattern,random]", *WORDS, *places])
    assert not (tmp_path / "both/pattern").exists()
    assert list(tmp_path.glob("videos/*")) == [path]


def test_a_planners_setting_goes_to_those_that_have_it():
    configs = configs_of(parse(["planners=[greedy,refined]", "planner.steps=7"]))
    assert configs["refined"].planner.steps == 7
    assert "steps" not in configs["greedy"].planner


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("planners=[]", "must list 1 to 6"),
        ("planners=[a,b,c,d,e,f,g]", "must list 1 to 6"),
        ("planners=[greedy,greedy]", "greedy twice"),
        ("planners=[gredy]", "planner=gredy is unknown"),
        ("planner=greedy", "list them"),
        ("planner.stops=3", "a setting of none"),
        ("vehicle=mavlink", "vehicle=mavlink cannot be used in a comparison"),
        ("gui=true", "gui=true cannot be used in a comparison"),
        ("alpha=9", "alpha=9 is more than"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_files(tmp_path, monkeypatch, word, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        main(["planners=[greedy]", word])
    assert not list(tmp_path.iterdir())


def test_the_lead_goes_by_the_total():
    scores = ScoreChart(["a", "b"], [drawing.DARK] * 2, 3)
    leaders = [scores.leaders()]
    for tracked in ([9, 1], [2, 3], [0, 7]):
        scores.add(tracked)
        leaders.append(scores.leaders())
    assert leaders == [[], [0], [0], [0, 1]]


@pytest.mark.parametrize(("budget", "planners"), [(0, 6), (4, 1)])
def test_targets_turn_red_only_under_a_camera_that_is_off(budget, planners):
    team = RoundCollector()
    with Simulation(*WORDS, f"attack.budget={budget}", observers=[team]) as simulation:
        simulation.reset()
        simulation.step()
        info = MissionInfo.of(simulation.mission, simulation.choices)
    page = ComparisonPage([info] * planners, None)
    page.set_plans([team.plan] * planners)
    page.draw([team.frames[0]] * planners)
    frame, column = team.frames[0], page._columns[-1]
    offsets = np.abs(frame.targets.positions[:, None] - frame.flight.positions[:, :2]).max(axis=2)
    clear = offsets.min(axis=1) > 0.5  # of the drones' signs
    x, y = np.rint(column._map._pixels(frame.targets.positions)).astype(int).T
    red = (column._image[62 + y, x] == drawing.ALARM).all(axis=1)
    under = offsets.min(axis=1) <= 1.5
    assert (under & clear).any()
    assert (red == (under & (budget > 0)))[clear].all()
