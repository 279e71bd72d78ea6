"""Outlines on the ground that every kind of recording draws."""

from __future__ import annotations

import cv2
import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from perception.polygon import Polygon
from perception.tracker import Forecast

_SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) / 2
_TURNS = np.linspace(0, 2 * np.pi, 32, endpoint=False)
CIRCLE = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])  # (32, 2)


def squares(centres: FloatArray, side: float) -> FloatArray:
    """Corners, (..., 4, 2), of a square around each centre, (..., 2 or 3)."""
    return np.asarray(centres[..., None, :2] + side * _SQUARE)


def fence(ground: Box | Polygon) -> FloatArray:
    """Its corners, (corners, 2)."""
    if isinstance(ground, Polygon):
        return ground.corners
    return np.asarray((ground.low + ground.high) / 2 + (ground.high - ground.low) * _SQUARE)


def swept(start: FloatArray, end: FloatArray, side: float) -> FloatArray:
    """Corners of the ground that a square footprint passes over on a straight leg."""
    corners = squares(np.array([start, end]), side).reshape(-1, 2)
    return np.asarray(cv2.convexHull(corners.astype(np.float32))[:, 0], dtype=np.float64)


def ellipses(means: FloatArray, covariances: FloatArray) -> FloatArray:
    """Two standard deviations around each mean, (m, 32, 2)."""
    roots = np.linalg.cholesky(covariances + 1e-12 * np.eye(2))
    return np.asarray(means[:, None] + 2 * CIRCLE @ roots.transpose(0, 2, 1))


def on_ground(points: FloatArray, height: float = 0.0) -> FloatArray:
    """Points, (..., 2), as (..., 3)."""
    return np.concatenate([points, np.full((*points.shape[:-1], 1), height)], axis=-1)


def intensity(belief: Forecast, arena: Box, cells: int) -> FloatArray:
    """Targets per square metre, (cells, cells), with row 0 at x_max and column 0 at y_max."""
    points = belief.paths[:, 0]
    inside = arena.contains(points)
    places = (arena.high - points[inside]) / (arena.high - arena.low) * cells
    rows, columns = np.minimum(places.astype(int), cells - 1).T
    counts = np.bincount(rows * cells + columns, belief.weights[inside], cells**2)
    return np.asarray(counts.reshape(cells, cells) * (cells**2 / arena.area), dtype=np.float64)
