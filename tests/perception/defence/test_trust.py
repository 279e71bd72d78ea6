"""The trust defence on scripted reports, with no simulator."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

from perception import Box, Polygon, Prior
from perception.defence import Defence
from perception.defence.camera_tracks import CameraTracks
from perception.defence.history import History
from perception.defence.scorecard import Outcomes
from perception.defence.tolerances import Tolerances
from perception.defence.trust import TrustDefence
from perception.trackers.assigned import AssignedTracker
from perception.trackers.kalman import KalmanTracker
from perception.trackers.phd import PhdTracker
from tests.support.looks import ARENA, frames, look
from tests.support.looks import started as with_prior

TARGETS = np.array([(x, y) for x in (-2, 0, 2) for y in (-2, 0, 2)], dtype=float)
GROUND = Box.square(6)
TURNED = Polygon(np.array([[6.0, 0], [0, 6], [-6, 0], [0, -6]]))


class Listener:
    """A tracker of a user's own, which believes all that it was told."""

    def __init__(self):
        self.heard = []

    def update(self, time, looks):
        self.heard.append((time, [len(one.positions) for one in looks]))


def shifted(true):
    return replace(true, positions=true.positions + 0.7)


def empty(true):
    return replace(look(true.time), searched=true.searched, labels=true.labels[:0])


def overcautious(true):
    return replace(shifted(true), covariances=1e4 * true.covariances)


def not_a_number(true):
    return replace(true, positions=true.positions * np.nan)


def ragged(true):
    return replace(true, covariances=true.covariances[1:])


def started(tracker=None, known=False):
    told = TARGETS[: 9 * known]
    defence = TrustDefence()
    defence.start(tracker or Listener(), Prior(ARENA, np.arange(len(told)), told, 0.05))
    return defence


def watch(defence, start, end, lies=None, cameras=range(3), labelled=True, ground=GROUND):
    """Every camera sees every target. Returns each frame's verdict."""
    verdicts = []
    for time in frames(start, end):
        true = look(time, TARGETS + 0.01 * time, ground)
        looks = {camera: (lies or {}).get(camera, lambda same: same)(true) for camera in cameras}
        if not labelled:
            looks = {camera: replace(one, labels=None) for camera, one in looks.items()}
        verdicts.append(defence.update(time, looks))
    return verdicts


@pytest.mark.parametrize("ground", [GROUND, TURNED], ids=["box", "polygon"])
@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("lie", [shifted, empty, overcautious, not_a_number, ragged])
def test_two_cameras_outvote_a_third_that_always_lied(lie, labelled, ground):
    verdicts = watch(started(), 0, 6, {1: lie}, labelled=labelled, ground=ground)
    assert (verdicts[-1].distrusted, verdicts[-1].doubted) == ((1,), ())
    assert all(set(verdict.distrusted) <= {1} for verdict in verdicts)


def test_claiming_more_ground_excuses_no_more_misses():
    def blind(true):
        return replace(empty(true), searched=Box.square(1e3))

    def caught(lie):
        verdicts = watch(started(), 0, 6, {1: lie})
        return [verdict.distrusted for verdict in verdicts].index((1,))

    assert caught(blind) <= caught(empty)


def test_an_outline_that_crosses_itself_is_judged_by_the_ground_that_it_holds():
    bow = Polygon(Box.square(8).corners[[0, 2, 1, 3]])
    assert bow.area == 0
    verdicts = watch(started(), 0, 10, {1: lambda true: replace(empty(true), searched=bow)})
    assert verdicts[-1].distrusted == (1,)


@pytest.mark.parametrize("tracker", [PhdTracker, AssignedTracker])
@pytest.mark.parametrize(
    "fault",
    [
        {"positions": np.zeros(0), "covariances": np.zeros(0)},
        {"colours": np.zeros((2, 2, 3))},
        {"colours": np.full((9, 2, 3), -99.0)},
    ],
    ids=["flat", "too few colours", "negative colours"],
)
def test_untidy_arrays_do_not_break_the_tracker(tracker, fault):
    defence = started(with_prior(tracker(), TARGETS), known=True)
    watch(defence, 0, 1, {1: lambda true: replace(true, **fault)}, labelled=False)
    assert defence.tracker.estimates().count == pytest.approx(9, abs=1)


def test_two_who_tell_one_story_are_outvoted_by_three():
    verdicts = watch(started(), 0, 8, {0: shifted, 3: shifted}, range(5))
    assert verdicts[-1].held_back == (0, 3)


def test_one_word_against_another_waits_for_a_third_camera():
    defence = started()
    elsewhere = {2: lambda true: look(true.time, searched=Box.square(1, (4.5, 4.5)))}
    verdict = watch(defence, 0, 3, {1: shifted} | elsewhere)[-1]
    assert (verdict.distrusted, verdict.doubted) == ((), (0, 1))
    assert all(sizes == [0] for _, sizes in defence.tracker.heard)

    verdict = watch(defence, 3, 8, {1: shifted})[-1]
    assert (verdict.distrusted, verdict.doubted) == ((1,), ())
    assert defence.tracker.heard[0] == (0.2, [9, 0])  # the honest one's looks are put back


def test_the_prior_is_a_witness():
    assert watch(started(known=True), 0, 1, {1: shifted}, range(2))[-1].distrusted == (1,)


def test_a_liar_leaves_no_look_in_the_belief_and_is_believed_again_once_honest():
    defence = started()
    watch(defence, 0, 12)
    assert watch(defence, 12, 20, {1: empty})[-1].distrusted == (1,)
    heard = dict(defence.tracker.heard)
    assert list(heard) == frames(0, 20).tolist()
    assert all(sizes == [9, 9] for time, sizes in heard.items() if time > 12)
    assert all(sizes == [9, 9, 9] for time, sizes in heard.items() if time < 6)

    verdicts = watch(defence, 20, 30)
    assert verdicts[9].distrusted == (1,)
    assert verdicts[-1].held_back == ()
    assert defence.tracker.heard[-1] == (30, [9, 9, 9])


def test_a_fault_of_every_camera_is_no_lie():
    rng = np.random.default_rng(0)

    def cluttered(true):
        places = np.concatenate([true.positions, rng.uniform(-3, 3, (2, 2))])
        return look(true.time, places, GROUND, labels=[*range(9), *rng.integers(9, 999, 2)])

    verdicts = watch(started(known=True), 0, 15, dict.fromkeys(range(3), cluttered))
    assert not any(verdict.held_back for verdict in verdicts)


def test_history_is_bounded_and_revises_as_far_back_as_it_reaches():
    history = History(Listener(), memory=6)
    for time in frames(0, 30):
        history.update(time, {0: look(time, [0, 0]), 1: look(time)}, held_back=())
    history.revise({0: 0.0}, {})
    withdrawn = [time for time, sizes in history.tracker.heard if sizes == [0]]
    assert 22 < withdrawn[0] <= 24
    assert withdrawn == frames(withdrawn[0] - 0.2, 30).tolist()


def test_a_tracker_that_cannot_be_copied_is_still_defended(caplog):
    tracker = Listener()
    tracker.lock = threading.Lock()
    assert watch(started(tracker), 0, 6, {1: shifted})[-1].distrusted == (1,)
    assert tracker.heard[-1] == (6, [9, 9])
    assert caplog.text.count("cannot be copied") == 1


@pytest.mark.parametrize(
    "lie",
    [
        lambda true: replace(true, covariances=true.covariances + 4 * np.eye(2)),
        lambda true: true.only(np.repeat(np.arange(9), 3)),
    ],
    ids=["vague", "repeated"],
)
def test_true_look_alikes_are_not_passed_off_as_new_targets(lie):
    defence = started(with_prior(PhdTracker(), TARGETS), known=True)
    watch(defence, 0, 2, labelled=False)
    watch(defence, 2, 6, {2: lie}, cameras=[2], labelled=False)
    estimates = defence.tracker.estimates()
    assert len(estimates.positions) == 9 and estimates.count == pytest.approx(9, abs=0.3)


def test_a_misread_label_does_not_move_the_true_targets_sighting():
    tracks = CameraTracks(0, Tolerances(0.16, 0.05), itertools.count())
    for time in frames(0, 1):
        misread = [[2.9, 2.9], [-2.0 * time, 1]] if time < 0.5 else np.empty((0, 2))
        places = np.concatenate([[[1, 1]], misread])
        tracks.add(time, look(time, places, GROUND, labels=[0, 0, 7][: len(places)]))
    true, false = tracks.end_interval(Outcomes()).sightings
    assert (true.place, true.fleeting, false.fleeting) == (1 + 1j, False, True)


def test_lists_are_as_good_as_arrays():
    defence = started()
    watch(defence, 0, 1, {1: lambda true: replace(true, positions=true.positions.tolist())})
    assert defence.tracker.heard[-1] == (1, [9, 9, 9])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"covariances": np.eye(2)}, "covariances must be an array of shape (9, 2, 2), not (2, 2)"),
        ({"labels": np.full(9, np.nan)}, "labels are not whole"),
    ],
)
def test_a_dropped_report_is_named_once(caplog, fault, cause):
    watch(started(), 0, 1, {1: lambda true: replace(true, **fault)})
    assert caplog.text.count(f"camera 1 is dropped, as its {cause}") == 1


def test_without_a_defence_a_misshapen_report_is_named_too():
    defence = Defence()
    defence.start(with_prior(KalmanTracker(), TARGETS), None)
    with pytest.raises(ValueError, match=r"camera 1's .* covariances"):
        watch(defence, 0, 1, {1: lambda true: replace(true, covariances=np.eye(2))})
