from dataclasses import replace

import numpy as np
import pytest

import planning
from benchmarks.runs import run_seeds
from perception.box import Box
from perception.tracker import Forecast
from sim.mission.information import Information
from sim.mission.problems import DetectionObjective, RoundInputs, pose_round


def inputs(places, sigmas, labelled=True, velocity=(0, 0), stations=((0, 0),)):
    samples = np.random.default_rng(0).normal(size=(400, 2))
    starts = np.reshape(places, (-1, 1, 2)) + np.reshape(sigmas, (-1, 1, 1)) * samples
    targets = np.repeat(np.arange(len(starts)), len(samples))

    def forecast(horizons):
        paths = starts.reshape(-1, 1, 2) + horizons[:, None] * velocity
        return Forecast(paths, np.full(len(paths), 1 / 400), targets if labelled else None)

    stations, times = np.array(stations, dtype=float), np.arange(1, 16) / 5
    return RoundInputs(stations, Box.square(20), planning.Moves(), 3.0, 3.0, times, 0, forecast)


def pose(given, objective=None):
    return pose_round(given, objective or DetectionObjective(), np.random.default_rng(0))


def first_move(posed, planner="resilient"):
    return posed.candidates.names[planning.solve(posed.problem, planner).trajectories[0]]


def test_a_target_on_the_edge_counts_half_even_under_two_drones():
    posed = pose(inputs([[3, 1.5]], [0.2], stations=[[0, 0], [0, 0]]))
    assert posed.problem.objective.value([0]) == pytest.approx(0.5, abs=0.06)
    assert posed.problem.objective.value([0, 4]) == posed.problem.objective.value([0])


def test_information_prefers_one_vague_target_to_two_known_ones():
    given = inputs([[3, 0], [3, 0.5], [-3, 0]], [0.003, 0.003, 0.4])
    informed = pose(given, Information())
    assert (first_move(pose(given)), first_move(informed)) == ("forward", "back")
    assert informed.detections.objective.value([0]) == pytest.approx(2)


def test_an_intensity_gives_each_cell_at_most_its_entropy():
    posed = pose(inputs([[3.25, 0.25]], [0.01], labelled=False), Information())
    occupied = 1 - np.exp(-1)
    entropy = -occupied * np.log(occupied) + (1 - occupied)
    assert 0.999 * entropy < posed.problem.objective.value([0]) < entropy
    assert posed.problem.objective.value([1]) == 0


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("objective", [DetectionObjective(), Information()])
def test_no_targets_and_vanished_targets_are_worth_nothing(labelled, objective):
    for given in (inputs([], [], labelled), inputs([[np.nan, np.nan]], [1], labelled)):
        posed = pose(given, objective)
        assert posed.problem.objective.value(range(4)) == 0
        assert first_move(posed, "lookahead") == "forward"


def test_lookahead_heads_for_where_targets_will_be():
    given = inputs([[3, 0], *[[-4, 6]] * 3], [0.01] * 4, velocity=(0, 0))
    assert first_move(pose(given), "lookahead") == "forward"
    coming = inputs([[-6, 6]], [0.01], velocity=(0, -1))
    assert first_move(pose(coming), "refined") == "forward"
    assert first_move(pose(coming), "lookahead") == "back"


def test_the_horizon_chains_legs_inside_the_arena():
    posed = pose(replace(inputs([[0, 0]], [1]), arena=Box.square(7)))
    horizon = posed.problem.horizon(3)
    assert [len(np.unique(legs)) for legs in horizon.legs] == [4, 12, 32]
    assert horizon.rounds[0].singles == pytest.approx(posed.problem.singles[horizon.legs[0]])


@pytest.mark.parametrize("planner", planning.PLANNERS)
def test_every_planner_flies_and_reports_targets_under_information(planner):
    overrides = ["+attack=worst_case", "objective=information", "rounds=1", "camera.rate=2"]
    (row,) = run_seeds([*overrides, f"planner={planner}"], [0])[0].rounds
    assert 0 < row["expected"] <= row["expected_unattacked"] <= 30
    assert abs(row["expected"] - row["tracked"]) < 4
    assert (row["messages"] is not None) == (planner == "distributed")
