"""Reports that no camera could have made, and that might break a tracker."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from perception.box import Box
from perception.defence.tolerances import Tolerances
from perception.detector import Detections

_LARGEST_VARIANCE = 1e12  # [m^2]
_ROUNDING = 1 + 1e-9  # that a squared correlation may reach


def with_arrays(look: Detections) -> Detections:
    """A detector may give lists, as the trackers take those too."""
    for name in ("positions", "covariances", "labels", "colours"):
        if isinstance(value := getattr(look, name), list | tuple):
            with suppress(ValueError):  # ragged, which `fault_of` then says
                arrays: dict[str, Any] = {name: np.array(value)}
                look = replace(look, **arrays)
    return look


def fault_of(look: Detections, world: Box, needs_labels: bool) -> str | None:
    """None if its arrays fit each other, its positions lie in `world` and its numbers are sound."""
    if math.isnan(look.searched.area):
        return "its searched ground is not a number"
    if (fault := look.misshapen()) or not (count := len(look.positions)):
        return fault
    if (labels := look.labels) is None:
        if needs_labels:
            return "it has no labels, which the tracker needs"
    elif labels.dtype.kind not in "iu" and not (labels.dtype.kind == "f" and _are_whole(labels)):
        return "its labels are not whole numbers"
    # Written so that a NaN fails. Looks are small, and lists are then quicker than arrays.
    for x, y in look.positions.tolist():
        if not (world.x_min <= x <= world.x_max and world.y_min <= y <= world.y_max):
            return f"its position ({x:g}, {y:g}) is nowhere near the arena"
    for xx, xy, yx, yy in look.covariances.reshape(count, 4).tolist():
        if not (
            0.0 <= xx < _LARGEST_VARIANCE
            and 0.0 <= yy < _LARGEST_VARIANCE
            and xy * xy + yx * yx <= 2.0 * xx * yy * _ROUNDING
        ):
            return f"[{xx:g}, {xy:g}, {yx:g}, {yy:g}] is no covariance"
    return None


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


def for_tracker(look: Detections, tolerances: Tolerances) -> Detections:
    """Look-alikes as they are judged. Vague or repeated, true ones would pass for new targets."""
    if look.labels is not None or not len(look.positions):
        return look
    cells = [tuple(cell) for cell in (look.positions / tolerances.tolerance).round().tolist()]
    firsts = {cell: row for row, cell in reversed(list(enumerate(cells)))}
    if len(firsts) < len(cells):
        look = look.only(np.isin(np.arange(len(cells)), list(firsts.values())))
    if look.covariances.max() > tolerances.largest_variance:
        claimed = look.covariances.max(axis=(1, 2), keepdims=True)
        shares = tolerances.largest_variance / np.maximum(claimed, tolerances.largest_variance)
        look = replace(look, covariances=shares * look.covariances)
    return look


def _are_whole(numbers: NDArray[Any]) -> bool:
    return all(number.is_integer() for number in numbers.tolist())


def _shape(array: object) -> tuple[int, ...] | None:
    return array.shape if isinstance(array, np.ndarray) else None
