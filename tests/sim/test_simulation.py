import csv
import pickle
import signal

import numpy as np
import pytest

import planning
from sim.config.compose import compose
from sim.errors import InputError, RunError
from sim.launch import run_config
from sim.mission.records import Observer
from sim.simulation import Simulation
from tests.support.runs import FAST, fly

ATTACK = "+attack=worst_case"
QUICK = *FAST, "rounds=3"


def fly_out(simulation, seed=None, choices=None):
    simulation.reset(seed)
    records = []
    while not simulation.done:
        records.append(simulation.step(choices and choices[len(records)]))
    return records


@pytest.mark.parametrize(
    "overrides",
    [
        [ATTACK, "camera.rate=2"],
        [*FAST, "+attack=crash", "planner=random", "trajectories.samples=2"],
        [*FAST, ATTACK, "planner=refined"],
    ],
)
def test_stepping_and_feeding_choices_back_give_the_commands_rounds(tmp_path, overrides):
    flown = fly(tmp_path, *overrides, "rounds=3", "seed=3")
    with (tmp_path / "rounds.csv").open() as file:
        cells = [row["choices"] for row in csv.DictReader(file)]
    with Simulation(*overrides, "rounds=3") as simulation:
        assert fly_out(simulation, 3) == flown.rounds
        assert fly_out(simulation, 3, cells) == flown.rounds


def test_choices_are_flown_and_none_leaves_a_drone_to_the_planner():
    with Simulation(*FAST, ATTACK) as simulation:
        simulation.reset()
        planned = simulation.step().choices
        before = simulation.reset()
        other = next(name for name in before.options[0] if name != planned[0])
        record = simulation.step([other, None, None, None])
        assert record.choices == (other, *planned[1:])
        assert record.evaluations is None
        end = before.paths[before.options[0][other], -1]
        np.testing.assert_allclose(simulation.situation.positions[0, :2], end)


@pytest.mark.parametrize(
    ("choices", "words"),
    [(["left"], "1 entries"), (["forward"] * 4, "drone 0 in round 1: choose from back, left")],
)
def test_a_wrong_choice_is_refused_and_changes_nothing(choices, words):
    with Simulation(*FAST, "planner=random", "rounds=1") as simulation:
        (expected,) = fly_out(simulation)
        simulation.reset()
        with pytest.raises(InputError, match=words):
            simulation.step(choices)
        assert simulation.step() == expected


def test_stepping_out_of_turn_names_the_way_out():
    simulation = Simulation(*FAST, "rounds=1")
    with pytest.raises(RunError, match="call reset"):
        simulation.step()
    fly_out(simulation)
    assert simulation.situation.round == 2
    with pytest.raises(RunError, match="is over"):
        simulation.step()
    with pytest.raises(InputError, match="seed=-1"):
        simulation.reset(-1)
    with pytest.raises(InputError, match="rerun"):
        Simulation("rerun.enabled=true")


def test_it_leaves_no_trace_and_several_share_a_process(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: pytest.fail("took a signal handler"))
    overrides = [ATTACK, "rounds=2", "camera.rate=1", "camera.resolution=128"]
    with Simulation(*overrides) as first, Simulation(*overrides) as second:
        alone = fly_out(first, 1)
        first.reset(2)
        second.reset(1)
        together = [(first.step(), second.step()) for _ in range(2)]
    assert [record for _, record in together] == alone != [record for record, _ in together]
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


def test_a_planner_sees_the_situation_as_plain_data(monkeypatch):
    seen, plan = [], planning.planners.Resilient.plan

    def spying(self, problem, rng):
        seen.append(problem.situation)
        return plan(self, problem, rng)

    monkeypatch.setattr(planning.planners.Resilient, "plan", spying)
    with Simulation(*FAST, "+attack=crash", "rounds=3") as simulation:
        records = fly_out(simulation)
    last = seen[-1]
    assert [situation.round for situation in seen] == [1, 2, 3]
    assert last.attacked == tuple(record.attacked for record in records[:2])
    (lost,) = records[1].attacked
    assert (last.alpha, last.options[lost], last.available[lost]) == (1, {}, False)
    assert last.estimates.covariances.shape == (30, 2, 2)
    assert last.forecast.weights.sum() == pytest.approx(30, abs=0.01)
    stored = pickle.dumps(last)
    assert b"sim.world" not in stored and b"trackers" not in stored


def test_an_observer_can_be_made_for_each_mission():
    events = []

    class Made(Observer):
        def __init__(self, mission):
            events.append(mission.settings.seed)

        def close(self):
            events.append("closed")

    with Simulation(*FAST, observers=[Made]) as simulation:
        simulation.reset(4)
        simulation.reset(5)
    assert events == [4, "closed", 5, "closed"]


def test_rounds_are_scored_alike_frame_by_frame_and_all_at_once(tmp_path):
    overrides = [
        *FAST,
        "+attack=crash",
        "rounds=4",
        "targets.arrival_rate=1",
        "sensing.clutter=0.1",
    ]
    watched = fly(tmp_path / "watched", *overrides)
    summary = run_config(compose([*overrides, "video.enabled=false"]), tmp_path / "plain")
    assert (tmp_path / "plain" / "rounds.csv").read_bytes() == watched.bytes("rounds.csv")
    assert summary["detection"] == pytest.approx(watched.summary["detection"])


def test_a_planner_cannot_change_what_is_flown_through_the_situation():
    with Simulation(*QUICK) as simulation:
        situation = simulation.reset()
        for array in (situation.candidates.ends, situation.stations, situation.forecast.weights):
            with pytest.raises(ValueError, match="read-only"):
                array -= 1


def test_a_round_that_was_cut_short_needs_a_reset_and_a_wrong_seed_changes_nothing():
    class Impatient(Observer):
        waiting = True

        def on_frame(self, record):
            if self.waiting and record.round == 2:
                self.waiting = False
                raise KeyboardInterrupt

    with Simulation(*QUICK, observers=[Impatient()]) as simulation:
        simulation.reset()
        with pytest.raises(InputError):
            simulation.reset(-1)
        first = simulation.step()
        with pytest.raises(KeyboardInterrupt):
            simulation.step()
        with pytest.raises(RunError, match="cut short"):
            simulation.step()
        assert fly_out(simulation)[0] == first
