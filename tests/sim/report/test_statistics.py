import math

import numpy as np
import pytest
from scipy import stats

from sim.report.labels import setting_label
from sim.report.statistics import Samples, estimate, paired
from sim.results.comparison import Observation


def test_paired_intervals_equal_scipys():
    first, second = np.random.default_rng(0).normal(size=(2, 7))
    found = estimate(paired(dict(enumerate(first)), dict(enumerate(second))))
    low, high = stats.ttest_rel(first, second).confidence_interval(0.95)
    assert (found.mean - found.margin, found.mean + found.margin) == pytest.approx((low, high))


def test_only_shared_seeds_are_paired():
    assert paired({0: 5.0, 1: 9.0}, {1: 8.0, 2: 0.0}) == {1: 1.0}


def test_one_seed_gives_no_interval_and_no_verdict():
    found = estimate({3: 4.0})
    assert (found.text(), found.excludes_zero) == ("4.00", False)
    assert math.isnan(estimate({}).mean)


def test_pooling_counts_each_seed_once_and_only_if_whole():
    cells = [(30, 0, 1.0), (31, 0, 3.0), (30, 1, 5.0), (31, 1, 7.0), (30, 2, 99.0)]
    samples = Samples(Observation(0, x, "p", seed, "complete", {"m": m}) for x, seed, m in cells)
    assert samples.by_seed(0, [30, 31], "p", "m") == {0: 2.0, 1: 6.0}


@pytest.mark.parametrize(
    "label", ["camera.rate [Hz]", "alpha [drones]", "targets.count [targets]", "sensing", "no.such"]
)
def test_axes_take_their_units_from_the_configuration(label):
    assert setting_label(label.split()[0]) == label
