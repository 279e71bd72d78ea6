"""Tells tracks apart by their colours, where a detector gives any."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray

SIZE = 6  # numbers in an appearance
MEMORY = 2.0  # of a track's appearance [s]
# Columns: brightness, red against green, blue against both; each divided by how much it varies
# on one target. These are logarithms, so light changes the first alone.
_AXES = np.array([[1 / 3, 1, -0.5], [1 / 3, -1, -0.5], [1 / 3, 0, 1]]) / (0.15, 0.05, 0.05)
_BLACK = 20.0  # added to each channel, because the hue of a dark pixel is noise [grey levels]
_MOST = 4.0  # that colours can count against a pair: a target may be half hidden [nats]


def appearances(colours: FloatArray | None, count: int) -> FloatArray:
    """`Detections.colours` as (count, SIZE), in standard deviations; NaN if there are none."""
    if colours is None:
        return np.full((count, SIZE), np.nan)
    return np.reshape(np.log(colours + _BLACK) @ _AXES, (count, SIZE))


def mismatches(first: FloatArray, second: FloatArray) -> FloatArray:
    """The evidence, (m, n), against each pair being one target [nats].

    It is half a Gaussian's, since an error of colour lasts for several frames.
    """
    excess = ((first[:, None] - second) ** 2).sum(axis=2) - SIZE
    return np.asarray(np.nan_to_num(excess / 4).clip(0.0, _MOST))
