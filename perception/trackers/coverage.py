"""How many cameras looked at each of many points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.polygon import Region
from perception.trackers.kernels import count_boxes

FEW_BOXES = 12  # up to here, testing each box is quicker than the table


def cover_counts(regions: Sequence[Region], states: FloatArray) -> IntArray:
    """The number of regions that contain each sample; `states` is (2 or 4, ...)."""
    looked = [region for region in regions if region.area > 0]
    boxes = [region for region in looked if isinstance(region, Box)]
    if len(boxes) > FEW_BOXES:
        counts = _box_counts(boxes, states)
    else:
        counts = np.zeros(states.shape[1:], dtype=np.int64)
        edges = [edge for box in boxes for edge in (box.x_min, box.y_min, box.x_max, box.y_max)]
        count_boxes(states[:2], np.array(edges, dtype=float), counts)
    for region in looked:
        if not isinstance(region, Box):
            counts += region.contains(np.moveaxis(states[:2], 0, -1))
    return counts


def _box_counts(boxes: Sequence[Box], states: FloatArray) -> IntArray:
    """The boxes' edges cut the plane into cells, in each of which the count is constant."""
    lows = np.array([box.low for box in boxes])
    highs = np.nextafter(np.array([box.high for box in boxes]), np.inf)
    x_edges, y_edges = np.sort(np.concatenate([lows, highs]), axis=0).T
    # Summed up from the corners, as a product of matrices would set BLAS's threads spinning.
    steps = np.zeros((len(x_edges), len(y_edges)), dtype=np.int64)
    for x, y, sign in ((lows, lows, 1), (lows, highs, -1), (highs, lows, -1), (highs, highs, 1)):
        np.add.at(steps, (x_edges.searchsorted(x[:, 0]), y_edges.searchsorted(y[:, 1])), sign)
    table = steps.cumsum(axis=0).cumsum(axis=1)
    # A point below every edge gets index -1: the last cell, which is empty too.
    rows = np.searchsorted(x_edges, states[0], side="right") - 1
    columns = np.searchsorted(y_edges, states[1], side="right") - 1
    looked: IntArray = table[rows, columns]
    return looked
