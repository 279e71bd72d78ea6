import copy
from dataclasses import replace

import numpy as np
import pytest

from perception import Box
from perception.trackers.assigned import AssignedTracker
from sim.simulation import Simulation
from tests.support.looks import ARENA, frames, look, mass, started


def see(tracker, time, positions=(), searched=ARENA, sigma=0.05, colours=None):
    unlabelled = replace(look(time, positions, searched, sigma), labels=None, colours=colours)
    tracker.update(time, [unlabelled])
    estimates = tracker.estimates()
    return dict(zip(estimates.labels.tolist(), estimates.positions, strict=True))


def test_ids_last_through_a_crossing_and_a_second_unseen():
    tracker, rng = started(AssignedTracker()), np.random.default_rng(0)
    for time in frames(0, 6):
        truth = np.array([(time - 3, 0.5 * time - 1.5), (time - 3, 1.5 - 0.5 * time)])
        seen = rng.normal(truth, 0.05)[:: 1 if time < 1 else -1]
        tracks = see(tracker, time, [] if 2.5 < time < 3.5 else seen)
    assert list(tracks) == [0, 1]
    assert np.array([tracks[0], tracks[1]]) == pytest.approx(truth, abs=0.15)


def test_the_assignment_is_the_best_for_all_not_the_nearest_first():
    tracker = started(AssignedTracker(), [(0, 0), (1, 0)], sigma=0.5)
    tracks = see(tracker, 0.0, [(0.6, 0), (1.7, 0)], sigma=0.001)
    assert [tracks[0][0], tracks[1][0]] == pytest.approx([0.6, 1.7], abs=0.01)


def test_colours_decide_where_motion_cannot():
    tracker, colours = (
        started(AssignedTracker()),
        np.array([[(200, 30, 30)] * 2, [(30, 30, 200)] * 2]),
    )
    for time in frames(0, 1):
        see(tracker, time, [(0, -0.3), (0, 0.3)], colours=colours)
    tracks = see(tracker, 2.5, [(0, 0.3), (0, -0.3)], colours=colours)
    assert tracks[0][1] > 0 > tracks[1][1]


def test_a_lone_false_alarm_gets_no_id_even_from_two_cameras():
    tracker = started(AssignedTracker())
    assert not see(tracker, 0.2, [(1, 1)]) and not see(tracker, 0.2, [(1, 1)])
    assert not see(tracker, 0.4) and not see(tracker, 0.6, [(1, 1)])
    assert list(see(tracker, 0.8, [(1, 1)])) == [0]


@pytest.mark.parametrize(("searched", "ids"), [(ARENA, [1]), (Box(3, 3, 5, 5), [0])])
def test_only_misses_on_searched_ground_delete_a_track(searched, ids):
    tracker = started(AssignedTracker(speed=0.16), [(0, 0)])
    for time in frames(0, 5):
        see(tracker, time, searched=searched)
    see(tracker, 5.2, [(0, 0)])
    assert list(see(tracker, 5.4, [(0, 0)])) == ids


def test_labels_are_the_ids():
    tracker = started(AssignedTracker())
    tracker.update(0.2, [look(0.2, [(0, 0), (2, 2)], labels=[403, 7])])
    tracker.update(0.4, [look(0.4, [(2, 2.1), (4, 4)], labels=[7, 7])])
    assert sorted(tracker.estimates().labels) == [7, 403]


def test_the_forecast_moves_tracks_on_and_points_to_unsearched_ground():
    tracker, left, right = started(AssignedTracker()), Box(-5, 0, 5, 5), Box(-5, -5, 5, 0)
    for time in frames(0, 3):
        see(tracker, time, [(time - 3, 2)], left)
    assert (mass(tracker, left), mass(tracker, right)) == pytest.approx((1, 2.5))
    twin = copy.deepcopy(tracker)
    forecast = tracker.forecast(np.array([1.0]))
    assert forecast.paths[forecast.targets == 0, 0].mean(axis=0) == pytest.approx(
        (0.85, 2), abs=0.2
    )
    assert np.array_equal(see(twin, 3.2, [(0.2, 2)])[0], see(tracker, 3.2, [(0.2, 2)])[0])


@pytest.mark.parametrize("extra", ["objective=information", "defence=trust"])
def test_it_finds_look_alike_targets_in_flight(extra):
    fast = "vehicle=kinematic", "sensing=geometric", "planner=greedy", "rounds=8"
    with Simulation("+scenario=search", "tracker=assigned", extra, *fast) as simulation:
        simulation.reset()
        while not simulation.done:
            record = simulation.step()
    assert record.estimated_count == pytest.approx(record.true_count, rel=0.2)
