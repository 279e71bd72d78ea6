"""Reports that no camera could have made, and that might break a tracker."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from perception.box import Box
from perception.detector import Detections

_LARGEST_VARIANCE = 1e12  # [m^2]
_ROUNDING = 1 + 1e-9  # that a squared correlation may reach


def is_well_formed(look: Detections, world: Box, needs_labels: bool) -> bool:
    """Whether its arrays fit each other, its positions lie in `world` and its numbers are sound."""
    count = len(look.positions)
    if math.isnan(look.searched.area):
        return False
    if not count:
        return not len(look.covariances) and (look.labels is None or not len(look.labels))
    if _shape(look.positions) != (count, 2) or _shape(look.covariances) != (count, 2, 2):
        return False
    if look.labels is None:
        if needs_labels:
            return False
    elif _shape(look.labels) != (count,):
        return False
    # Written so that a NaN fails. Looks are small, and lists are then quicker than arrays.
    for x, y in look.positions.tolist():
        if not (world.x_min <= x <= world.x_max and world.y_min <= y <= world.y_max):
            return False
    for xx, xy, yx, yy in look.covariances.reshape(count, 4).tolist():
        if not (
            0.0 <= xx < _LARGEST_VARIANCE
            and 0.0 <= yy < _LARGEST_VARIANCE
            and xy * xy + yx * yx <= 2.0 * xx * yy * _ROUNDING
        ):
            return False
    return True


def tidied(look: Detections) -> Detections:
    """A well-formed look without the faults that an honest one may have, but a tracker trips on."""
    count, colours = len(look.positions), look.colours
    if not count and (_shape(look.positions), _shape(look.covariances)) != ((0, 2), (0, 2, 2)):
        look = replace(look, positions=np.zeros((0, 2)), covariances=np.zeros((0, 2, 2)))
    if colours is not None and (
        _shape(colours) != (count, 2, 3) or ((colours < 0) | np.isinf(colours)).any()
    ):
        look = replace(look, colours=None)
    return look


def _shape(array: object) -> tuple[int, ...] | None:
    return array.shape if isinstance(array, np.ndarray) else None
