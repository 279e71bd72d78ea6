import numpy as np
import pytest

from perception.matching import distances
from sim.track.scores import Points, labelled_frames, score


def careless_tracks(seed):
    """Noise, misses, false tracks and changes of id, in a crowd dense enough to confuse."""
    rng = np.random.default_rng(seed)
    truth, names = rng.uniform(0, 6, (8, 2)), np.arange(10)
    for _ in range(40):
        truth = rng.normal(truth, 0.2)
        names = rng.permutation(14)[:10] if rng.random() < 0.08 else names
        seen = np.vstack([rng.normal(truth, 0.4), rng.uniform(0, 6, (2, 2))])
        kept = rng.random(10) < 0.8
        yield (np.arange(8), truth), (names[kept], seen[kept])


@pytest.mark.parametrize("seed", range(2))
def test_f1_and_idf1_are_those_of_motmetrics(seed):
    motmetrics = pytest.importorskip("motmetrics")
    lasting, fresh = (motmetrics.MOTAccumulator(auto_id=True) for _ in range(2))
    for number, ((true_ids, truth), (ids, positions)) in enumerate(careless_tracks(seed)):
        costs = distances(truth, positions)
        costs[costs > 1] = np.nan
        lasting.update(true_ids, ids, costs)
        fresh.update(true_ids + 100 * number, ids + 100 * number, costs)  # or it keeps old pairs
    compute, ours = motmetrics.metrics.create().compute, score(careless_tracks(seed), 1.0)
    precision, recall = compute(fresh, metrics=["precision", "recall"]).iloc[0]
    assert ours.f1 == pytest.approx(2 / (1 / precision + 1 / recall))
    assert ours.idf1 == pytest.approx(compute(lasting, metrics=["idf1"]).iloc[0, 0])
    assert ours.idf1 < ours.f1 < 0.95


def test_each_frame_is_scored_once_and_only_where_it_has_labels():
    times = np.arange(11) * 0.04
    labels = Points(times, np.zeros(11, int), np.column_stack([times, times]))
    pairs = labelled_frames(labels, labels, [0.0, 0.2, 0.4, 0.6], 0.2)
    assert [truth[1][0, 0] for truth, _ in pairs] == pytest.approx([0.0, 0.2, 0.4])
