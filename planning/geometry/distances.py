"""Distances between points, segments and polygons on the ground. Arrays of points broadcast."""

from __future__ import annotations

import numpy as np

from planning.arrays import BoolArray, FloatArray


def point_to_segment(points: FloatArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
    offsets, steps = points - starts, ends - starts
    along = np.vecdot(offsets, steps) / np.maximum(np.vecdot(steps, steps), 1e-300)
    gaps = offsets - np.clip(along, 0, 1)[..., None] * steps
    return np.asarray(np.hypot(gaps[..., 0], gaps[..., 1]))


def segment_to_segment(a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray) -> FloatArray:
    """From ab to cd."""
    nearest = np.minimum(
        np.minimum(point_to_segment(a, c, d), point_to_segment(b, c, d)),
        np.minimum(point_to_segment(c, a, b), point_to_segment(d, a, b)),
    )
    crossing = (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)
    return np.where(crossing, 0.0, nearest)


def inside(points: FloatArray, corners: FloatArray) -> BoolArray:
    """Which points, (n, 2), a polygon's edge winds around. It may be concave, or cross itself."""
    points, following = points[:, None], np.roll(corners, -1, axis=0)
    below, next_below = corners[:, 1] <= points[..., 1], following[:, 1] <= points[..., 1]
    side = _side(corners, following, points)
    up, down = below & ~next_below & (side > 0), next_below & ~below & (side < 0)
    return np.asarray(up.sum(axis=1) != down.sum(axis=1))


def _side(starts: FloatArray, ends: FloatArray, points: FloatArray) -> FloatArray:
    """Above 0 on the left of the line."""
    steps, offsets = ends - starts, points - starts
    return np.asarray(steps[..., 0] * offsets[..., 1] - steps[..., 1] * offsets[..., 0])
