import numpy as np
import pytest

from perception.box import Box
from perception.detector import Detections
from sim.mission.quality import DetectionQuality, held, match
from sim.world.targets.motion import TargetState

TARGETS = TargetState(0.0, np.array([3, 7]), np.array([[0.0, 0.0], [1.0, 0.0]]), np.zeros(2))


def matched(positions, labels=None):
    positions = np.array(positions, dtype=float).reshape(-1, 2)
    labels = None if labels is None else np.array(labels)
    look = Detections(0.0, positions, np.zeros((len(positions), 2, 2)), labels, Box.square(9))
    rows, errors = match(look, TARGETS, gate=0.3)
    return rows.tolist(), errors.round(6).tolist()


def test_a_target_explains_only_its_nearest_detection():
    assert matched([[0.2, 0], [0.1, 0], [5, 5]]) == ([0], [0.1])


def test_a_label_must_agree_with_the_place():
    assert matched([[0, 0], [1, 0.1]], [7, 7]) == ([1], [0.1])
    assert matched([[0, 0]], [99]) == ([], [])
    assert matched([], []) == ([], [])


def test_the_summary_counts_misses_and_false_detections():
    quality = DetectionQuality()
    assert quality.summary()["recall"] is None
    quality.add(4, np.array([0.03, 0.04]), np.array([True, True, False]))
    assert quality.summary() == pytest.approx(
        {"recall": 2 / 3, "precision": 0.5, "false_positives": 2, "rms_error_m": 0.05 / 2**0.5}
    )


def test_an_estimate_holds_one_target_and_the_most_pairs_count():
    truth = np.array([[0.0, 0.0], [0.5, 0.0]])
    assert held(truth, np.array([[0.25, 0.0]]), 0.5) == 1
    assert held(truth, np.array([[0.05, 0.0], [-0.45, 0.0]]), 0.5) == 2  # not the nearest pair
    assert held(truth, np.zeros((0, 2)), 0.5) == held(truth, truth + 0.6, 0.5) == 0
