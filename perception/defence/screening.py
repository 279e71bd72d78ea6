"""Reports that no camera could have made, and that might break a tracker."""

from __future__ import annotations

import math

import numpy as np

from perception.box import Box
from perception.detector import Detections

_LARGEST_VARIANCE = 1e12  # [m^2]
_ROUNDING = 1e-9  # by which a squared correlation may exceed 1


def is_well_formed(look: Detections, world: Box, needs_labels: bool) -> bool:
    """Whether its arrays fit each other, its positions lie in `world` and its numbers are sound."""
    count = len(look.positions)
    if math.isnan(look.searched.area):
        return False
    if not count:
        return not len(look.covariances) and (look.labels is None or not len(look.labels))
    if np.shape(look.positions) != (count, 2) or np.shape(look.covariances) != (count, 2, 2):
        return False
    if look.labels is None:
        if needs_labels:
            return False
    elif np.shape(look.labels) != (count,):
        return False
    # Written so that a NaN fails. Looks are small, and lists are then quicker than arrays.
    return all(
        world.x_min <= x <= world.x_max and world.y_min <= y <= world.y_max
        for x, y in look.positions.tolist()
    ) and all(
        0 <= xx < _LARGEST_VARIANCE
        and 0 <= yy < _LARGEST_VARIANCE
        and xy * xy + yx * yx <= 2 * xx * yy * (1 + _ROUNDING)
        for (xx, xy), (yx, yy) in look.covariances.tolist()
    )
