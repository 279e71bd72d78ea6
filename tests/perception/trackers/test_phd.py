import copy
import datetime
import itertools
from dataclasses import replace

import numpy as np
import pytest
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.hypothesiser.gaussianmixture import GaussianMixtureHypothesiser
from stonesoup.measures import Mahalanobis
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import LinearGaussianTimeInvariantTransitionModel
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.types.detection import Detection
from stonesoup.types.state import TaggedWeightedGaussianState
from stonesoup.updater.kalman import KalmanUpdater
from stonesoup.updater.pointprocess import PHDUpdater

from perception import Box, Polygon
from perception.gospa import gospa
from perception.trackers.motion import Motion
from perception.trackers.phd import PhdTracker, update
from perception.trackers.phd.association import unclaimed
from perception.trackers.phd.mixture import Mixture, merged
from perception.trackers.phd.occupancy import OccupancyMap
from perception.trackers.phd.update import Sensor, correct
from tests.support.looks import frames, look, mass, started, watch


def random_mixture(rng, count):
    xx, vv = rng.uniform(0.01, 0.2, (2, 2, count))
    spreads = np.array([xx, rng.uniform(-0.8, 0.8, (2, count)) * np.sqrt(xx * vv), vv])
    states = rng.uniform(-1.5, 1.5, (4, count))
    return Mixture(states, spreads, rng.uniform(0.05, 1, count), np.arange(count))


def covariance(spread):
    xx, xv, vv = map(np.diag, spread)
    return np.block([[xx, xv], [xv, vv]])


def stone_soup_cycle(mixture, seen, sensor, transition):
    """Its predicted and updated components: those of each detection in turn, then the missed."""
    now = datetime.datetime(2026, 1, 1)
    components = [
        TaggedWeightedGaussianState(
            state, covariance(mixture.spreads[..., i]), weight=mixture.weights[i], timestamp=now
        )
        for i, state in enumerate(mixture.states.T)
    ]
    now += datetime.timedelta(seconds=0.2)
    detections = [
        Detection(position, now, measurement_model=LinearGaussian(4, (0, 1), noise))
        for position, noise in zip(seen.positions, seen.covariances, strict=True)
    ]
    model = LinearGaussianTimeInvariantTransitionModel(
        transition_matrix=transition[0], covariance_matrix=transition[1]
    )
    kalman = KalmanUpdater(detections[0].measurement_model)
    pairing = DistanceHypothesiser(KalmanPredictor(model), kalman, Mahalanobis(), include_all=True)
    hypotheses = GaussianMixtureHypothesiser(pairing, order_by_detection=True).hypothesise(
        components, detections, now
    )
    updater = PHDUpdater(
        kalman, sensor.clutter_density, prob_detection=sensor.detection_probability
    )
    order = [detections.index(group[0].measurement) for group in hypotheses[:-1]]
    updated = updater.update(hypotheses).components
    count = len(components)
    groups = [updated[i : i + count] for i in range(0, len(updated), count)]
    return [groups[order.index(i)] for i in range(len(order))], groups[-1]


@pytest.mark.parametrize("few_pairs", [0, 10**6])
@pytest.mark.parametrize("seed", range(3))
def test_prediction_and_update_match_stone_soup(seed, few_pairs, monkeypatch):
    monkeypatch.setattr(update, "FEW_PAIRS", few_pairs)
    rng, motion, sensor = np.random.default_rng(seed), Motion(0.5, 4.0), Sensor(0.9, 0.05, 0.0)
    mixture = random_mixture(rng, 12)
    seen = look(0.2, rng.uniform(-1.5, 1.5, (5, 2)))
    seen = replace(seen, covariances=rng.uniform(0.005, 0.05, (5, 2, 1)) * np.eye(2))
    detected, missed = stone_soup_cycle(mixture, seen, sensor, motion.transition(0.2))

    flow = np.zeros((2, 1)), np.full((2, 1), motion.velocity_sigma**2)
    mixture.predict(*motion.axis_transition(0.2), 0.2, flow)
    found = correct(mixture, seen, sensor, (np.zeros((2, 5)), np.ones((2, 5))))

    assert mixture.weights == pytest.approx([float(part.weight) for part in missed])
    for i, part in enumerate(missed):
        assert mixture.states[:, i] == pytest.approx(np.ravel(part.mean))
        np.testing.assert_allclose(covariance(mixture.spreads[..., i]), part.covar, atol=1e-12)
    for i, parts in enumerate(detected):
        weights = np.array([float(part.weight) for part in parts])
        means = np.array([np.ravel(part.mean) for part in parts])
        total = np.average([part.covar for part in parts], axis=0, weights=weights)
        total += np.cov(means.T, aweights=weights, bias=True)
        assert found.weights[i] == pytest.approx(weights.sum(), rel=1e-4)
        assert found.states[:, i] == pytest.approx(weights @ means / weights.sum(), abs=1e-4)
        per_axis = [total.diagonal()[:2], total.diagonal(2), total.diagonal()[2:]]
        np.testing.assert_allclose(found.spreads[..., i], per_axis, atol=1e-4)


def test_splitting_keeps_the_weight_mean_and_covariance():
    rng = np.random.default_rng(0)
    mixture = random_mixture(rng, 1)
    pieces = mixture.refined(0.01, 2e-5, rng)
    whole = merged(pieces, np.zeros(len(pieces.weights), dtype=int), 1)
    assert pieces.spreads[0].max() < mixture.spreads[0].max() / 2
    np.testing.assert_allclose(whole.weights, mixture.weights, atol=2e-5)
    np.testing.assert_allclose(whole.states, mixture.states, atol=0.01)
    np.testing.assert_allclose(whole.spreads, mixture.spreads, atol=0.005)


@pytest.mark.parametrize("count", [3, 60])
def test_counts_targets_among_misses_and_clutter_with_two_cameras(count):
    rng = np.random.default_rng(count)
    truth = rng.permutation(np.mgrid[-4:5, -4:5].reshape(2, -1).T)[:count]
    tracker, errors = started(PhdTracker(clutter_density=0.02)), []
    for time in frames(0, 6):
        looks = []
        for box in (Box(-5, -5, 1.5, 5), Box(-1.5, -5, 5, 5)):
            hits = rng.normal(truth, 0.02)[box.contains(truth) & (rng.random(count) < 0.98)]
            clutter = rng.uniform(box.low, box.high, (rng.poisson(0.3), 2))
            looks.append(replace(look(time, [*hits, *clutter], box, 0.02), labels=None))
        tracker.update(time, looks)
        estimates = tracker.estimates()
        errors.append((estimates.count - count, gospa(truth, estimates.positions)))
    count_error, distance = np.mean(errors[10:], axis=0)
    assert abs(count_error) < 0.3 + 0.03 * count
    assert distance < 1.0


def test_births_and_deaths_follow_their_rates():
    tracker = started(PhdTracker(first_guess=20, birth_rate=0.5, lifetime=10), closed=False)
    tracker.update(10.0, [])
    assert tracker.estimates().count == pytest.approx(5 + 15 / np.e, abs=0.3)
    assert tracker.forecast(np.ones(1)).weights.sum() == pytest.approx(tracker.estimates().count)


def test_a_closed_arena_has_no_births_or_deaths():
    tracker = started(PhdTracker(first_guess=20, birth_rate=0.5, lifetime=10))
    tracker.update(10.0, [])
    assert tracker.estimates().count == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize("first_guess", [10, 40, 120])
def test_unsearched_ground_is_counted_like_the_searched(first_guess):
    found = [(x, y) for x in (-4, -3, -2, -1) for y in (-4, -2, 0, 2, 4)]
    tracker = started(PhdTracker(first_guess=first_guess))
    for time in (0.2, 0.4, 0.6):
        tracker.update(time, [look(time, found, Box(-5, -5, 0, 5))])
    assert tracker.estimates().count == pytest.approx(40, rel=0.15)


def test_an_open_arena_is_refilled_from_its_edge():
    tracker = started(PhdTracker(speed=1.0, birth_rate=0, first_guess=40), closed=False)
    watch(tracker, 0, 0.4, searched=Box(-5, -5, 0, 5))
    tracker.update(1.4, [])
    assert tracker.estimates().count == pytest.approx(20, rel=0.15)
    assert mass(tracker, Box(-5, -5, -4, 5)) > 0.2
    assert mass(tracker, Box(-3, -2, -2, 2)) < 0.05


def test_the_motion_map_predicts_a_newcomer_from_those_before_it():
    def drift(learn_motion):
        tracker = started(PhdTracker(speed=1.0, first_guess=0, learn_motion=learn_motion))
        for time in frames(0, 60):
            lane = [((time + start) % 8 - 4, 2.0) for start in (0, 2, 4, 6)]
            tracker.update(time, [look(time, lane)])
        watch(tracker, 60, 61)
        watch(tracker, 61, 61.2, [(-2, 2)])
        forecast = tracker.forecast(np.array([0.0, 2.0]))
        newcomer = Box.square(0.2, (-2, 2)).contains(forecast.paths[:, 0])
        return np.mean(forecast.paths[newcomer, 1] - forecast.paths[newcomer, 0], axis=0)

    assert drift(True) == pytest.approx([1.7, 0], abs=0.35)
    assert drift(False) == pytest.approx([0, 0], abs=0.5)


def test_the_belief_does_not_grow_with_time():
    rng, tracker, sizes = np.random.default_rng(0), started(PhdTracker(), closed=False), []
    truth = rng.uniform(-4, 4, (10, 2))
    for time in frames(0, 120):
        box = Box.square(4, 3 * np.array([np.cos(time / 3), np.sin(time / 3)]))
        tracker.update(time, [look(time, truth[box.contains(truth)], box)])
        sizes.append(len(tracker._mixture.weights))
    assert max(sizes[450:]) < 1.5 * max(sizes[:150])


def test_association_is_exact_where_targets_share_one_detection_in_a_chain():
    targets, detections = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 1, 2, 2])
    odds = np.random.default_rng(0).uniform(0.2, 30, 5)
    matchings = [
        pairs
        for pairs in map(np.array, itertools.product([False, True], repeat=5))
        if len(set(targets[pairs])) == len(set(detections[pairs])) == pairs.sum()
    ]
    exact = np.average(matchings, axis=0, weights=[odds[pairs].prod() for pairs in matchings])
    offers = odds * unclaimed(targets, detections, odds)
    marginals = offers / (1 + np.bincount(detections, offers)[detections])
    assert marginals == pytest.approx(exact, abs=1e-3)


DIAMOND = Polygon(np.array([(2.0, 0), (0, 2), (-2, 0), (0, -2)]))


@pytest.mark.parametrize("searched", [Box.square(2), DIAMOND])
@pytest.mark.parametrize("place", [(1.0, 1.0), (1.2, 1.1)])
def test_a_target_on_or_beside_the_searched_edge_is_counted_once(searched, place):
    rng, tracker = np.random.default_rng(0), started(PhdTracker(), [place])
    for time in frames(0, 10):
        tracker.update(time, [look(time, rng.normal(place, 0.01), searched)])
    assert tracker.estimates().count == pytest.approx(1, abs=0.15)


def test_only_the_searched_polygon_is_thinned():
    tracker = started(PhdTracker(first_guess=100), closed=False)
    watch(tracker, 0, 0.4, searched=DIAMOND)
    assert mass(tracker, DIAMOND.grown(-0.2)) < 0.1
    assert mass(tracker, Box.square(4)) == pytest.approx(8, rel=0.2)


def test_one_miss_keeps_a_target_and_a_run_of_them_removes_it():
    tracker = started(PhdTracker(), [(0, 0)])
    watch(tracker, 0, 1, [(0, 0)])
    watch(tracker, 1, 1.2)
    assert len(tracker.estimates().positions) == 1
    watch(tracker, 1.2, 2)
    assert tracker.estimates().count < 0.05


def door_scene(per_second):
    """Targets cross from a door at (-5, 3), while one camera circles. The tracker, and counts."""
    tracker = started(PhdTracker(speed=1, memory=10, samples=16, learn_arrivals=True), closed=False)
    entries, counts = np.arange(0, 40, 1 / per_second), []
    for time in frames(0, 40):
        truth = np.column_stack([time - entries - 5, 3 + np.sin(7 * entries) / 2])
        truth = truth[np.abs(truth[:, 0]) < 5]
        box = Box.square(4, 4 * np.array([np.cos(time / 2), np.sin(time / 2)]))
        tracker.update(time, [look(time, truth[box.contains(truth)], box)])
        counts.append(tracker.estimates().count)
    return tracker, np.mean(counts[100:])


@pytest.mark.parametrize("per_second", [0.4, 2.0])
def test_learns_where_and_how_many_targets_come_in(per_second):
    tracker, count = door_scene(per_second)
    assert 0.7 < count / (10 * per_second) < 1.6
    forecast = copy.deepcopy(tracker).forecast(np.linspace(0, 3, 16))
    to_come = np.isnan(forecast.paths[:, 0, 0])
    door, far_side = (
        forecast.weights[to_come & Box.square(3, centre).contains(forecast.paths).any(axis=1)].sum()
        for centre in [(-4, 3), (-4, -3)]
    )
    assert door > 5 * far_side > 0
    now = tracker.forecast(np.zeros(1)).weights.sum()
    assert now == pytest.approx(tracker.estimates().count, rel=0.1)


@pytest.mark.parametrize("cameras", [1, 2])
def test_occupancy_is_the_density_whatever_the_cameras_and_cells(cameras):
    rng, view = np.random.default_rng(0), Box(-0.2, -0.2, 0.9, 0.9)  # holds no cell's centre
    occupancy = OccupancyMap(Box.square(10), 2.5, first_guess=1, renewal=0.2)
    for time in frames(0, 400):
        truth = rng.uniform(-1, 1, (rng.poisson(4), 2))  # 1 a square metre, also beside the view
        occupancy.learn([look(time, truth, view)] * cameras, 0.2, rng)
    assert occupancy.density[occupancy.cells(np.ones((2, 1)))] == pytest.approx(2.5**2, rel=0.2)


def test_targets_that_leave_by_a_door_inside_the_arena_leave_the_count():
    """They cross the camera's view and vanish just beyond it, on ground that it saw unused."""
    tracker = started(PhdTracker(speed=1, memory=10, samples=16, learn_arrivals=True), closed=False)
    errors = []
    for time in frames(0, 60):
        x = time - np.arange(-4, 60) - 5
        truth = np.column_stack([x, np.sin(7 * np.arange(64)) / 2])[(x > -5) & (x < -1)]
        box = Box.square(10) if time < 30 else Box(-5, -5, -1, 5)
        tracker.update(time, [look(time, truth, box)])
        errors.append(tracker.estimates().count - len(truth))
    assert abs(np.mean(errors[-50:])) < 3  # of the 6 that would be there without the door
