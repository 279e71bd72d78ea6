"""Separation and no-fly zones in whole missions."""

import logging

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import cdist, pdist

import planning
from sim.errors import InputError
from sim.mission.airspace import obstacles
from sim.recording.terminal import print_results
from sim.simulation import Simulation
from sim.vehicles.fleet import FlightState
from tests.support.runs import FAST, fly

APART = ("team.separation=1", "team.altitude_step=0")
ZONE = [[2, -1], [4, -1], [4, 1], [3, 0.5], [-1, 2]]  # concave, and over drone 0's start


class Headlong:
    """A user's planner that knows nothing of conflicts: all fly towards the centre."""

    def plan(self, problem, rng):
        away = np.hypot(*problem.situation.candidates.ends.T)
        return planning.Plan([own[away[own].argmin()] for own in problem.options], 99.0, True)


def places(flown):
    return np.array([frame.flight.positions[:, :2] for frame in flown.frames])


@pytest.mark.parametrize("planner", planning.PLANNERS)
def test_every_planner_keeps_apart_and_out_of_a_zone_unrepaired(planner, tmp_path):
    overrides = f"planner={planner}", f"arena.no_fly={[ZONE]}", "trajectories.samples=1"
    flown = fly(tmp_path, *FAST, *APART, *overrides, "+scenario=herds", "rounds=4")
    assert min(pdist(at).min() for at in places(flown)) >= 1 - 1e-6
    assert not Path(ZONE).contains_points(places(flown).reshape(-1, 2)).any()
    assert np.ptp(places(flown), axis=0).max(axis=1).mean() > 1
    assert {(row.repaired, row.theorem_ratio) for row in flown.rounds} == {(0, None)}


def test_a_users_plan_is_repaired_and_counted_and_flown_apart_in_physics(tmp_path, capsys):
    planner = f"planner._target_={__name__}.Headlong"
    flown = fly(tmp_path, "sensing=geometric", *APART, planner, "rounds=1")
    assert flown.rounds[0].choices.count("hover") < 4 and flown.rounds[0].repaired == 3
    least = min(pdist(at).min() for at in places(flown))
    assert least > 0.9
    assert flown.summary["flight"]["min_horizontal_separation_m"] == pytest.approx(least)
    print_results(flown.summary, tmp_path)
    assert "Repaired to keep team.separation: 3 legs" in capsys.readouterr().out


def test_drones_in_a_gusty_wind_stay_out_of_a_zone(tmp_path):
    wind = "wind.steady=[1,0]", "wind.gust=0.5"
    legs = "planner=random", "trajectories.samples=6", "team.size=8", "rounds=12"
    flown = fly(tmp_path, "sensing=geometric", f"arena.no_fly={[ZONE]}", *wind, *legs)
    points = places(flown).reshape(-1, 2)
    edge = np.linspace(ZONE, np.roll(ZONE, 1, axis=0), 200).reshape(-1, 2)
    assert not Path(ZONE).contains_points(points).any()
    assert 0.3 < cdist(points, edge).min() < 0.7


def test_choices_are_repaired_and_go_before_the_planners():
    with Simulation(*FAST, *APART, f"planner._target_={__name__}.Headlong") as simulation:
        simulation.reset()
        assert simulation.step(["back", "right", "forward", "left"]).repaired == 3
        for drone, inwards in enumerate(["back", "right", "forward", "left"]):
            simulation.reset()
            choices = [inwards if other == drone else None for other in range(4)]
            assert simulation.step(choices).choices[drone] == inwards


def test_a_wreck_is_avoided(tmp_path):
    flown = fly(tmp_path, *FAST, *APART, "+attack=crash", "planner=random", "rounds=10")
    later = [frame.flight for frame in flown.frames if frame.round > 2]
    gaps = [cdist(f.positions[f.available, :2], f.positions[~f.available, :2]) for f in later]
    assert np.min(gaps) >= 1 - 1e-6


def test_a_lost_drone_in_the_air_blocks_its_leg_and_its_fall():
    positions = np.array([[0, 0, 4.905], [5, 5, 0.0], [9, 9, 3]])
    velocities = np.array([[0, 2.0, 0], [0, 0, 0], [0, 0, 0]])
    flight = FlightState(0, positions, velocities, np.zeros((3, 3, 3)), np.array([0, 0, 1], bool))
    ends = obstacles(flight, np.array([[3, 0, 3], [5, 8, 3], [9, 9, 3]]))[:, 1]
    assert ends.tolist() == [[3, 0], [5, 5], [0, 2], [5, 5]]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["team.altitude_step=0"], "^team.altitude_step=0 lets drones collide"),
        (["team.separation=4.3"], "^team.separation=4.3 is more than the 4.24 m"),
        (["arena.no_fly=[[[0,0],[1,1]]]"], r"^arena.no_fly\[0\] encloses nothing"),
        (["arena.no_fly=[[0,0],[1,1],[1,0]]"], r"^arena.no_fly\[0\]\[0\]=0 must be a list"),
        (["arena.no_fly=[[[-6,-6],[-6,6],[6,6],[6,-6]]]"], "leaves drone 0 no place to start"),
        ([*APART, "team.size=16", "trajectories.samples=900"], "pairs of legs in each round"),
    ],
)
def test_what_cannot_be_flown_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        Simulation(*FAST, *overrides)


@pytest.mark.parametrize(("size", "jammed"), [(8, False), (25, False), (36, True), (64, True)])
def test_a_team_too_dense_for_its_legs_flies_shorter_ones(size, jammed, caplog):
    with caplog.at_level(logging.WARNING), Simulation(*FAST, *APART, f"team.size={size}") as flown:
        flown.reset()
        assert flown.step().choices.count("hover") < size / 2
    assert ("so legs are" in caplog.text) == (flown.mission.moves.length < 3) == jammed
