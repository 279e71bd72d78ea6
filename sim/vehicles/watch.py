"""Ends a flight in which a drone leaves control or two collide."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray, IntArray
from sim.errors import RunError
from sim.vehicles.airframes import CRAZYFLIE, Airframe

MAX_STRAY = 1.5  # from the set-point, on any axis [m]


def check_control(
    drones: IntArray,
    paths: FloatArray,
    wanted: FloatArray,
    time: float,
    airframe: Airframe = CRAZYFLIE,
) -> None:
    """`paths` and `wanted` are (samples, drones, 3) [m], up to `time` [s]."""
    near = np.abs(paths - wanted) <= MAX_STRAY  # false for NaN
    aloft = paths[..., 2] > airframe.radius
    if near.all() and aloft.all():
        return
    sample, drone = np.argwhere(~(near.all(axis=2) & aloft))[0]
    grounded = paths[sample, drone, 2] <= airframe.radius
    fault = "hit the ground" if grounded else f"strayed {MAX_STRAY:g} m from its leg"
    raise RunError(
        f"Drone {drones[drone]} left control by t={time:.2f} s: it {fault}. "
        "Try less wind or a longer leg.duration."
    )


def check_clearance(
    drones: IntArray, paths: FloatArray, time: float, airframe: Airframe = CRAZYFLIE
) -> None:
    """Look for contact of the drones' cylinders along straight lines between the samples."""
    heights = paths[..., 2]
    lows, highs = heights.min(axis=0), heights.max(axis=0) + airframe.height
    if (np.sort(lows)[1:] > np.sort(highs)[:-1]).all():  # each kept to a layer of its own
        return
    first, second = np.nonzero(np.triu((lows[:, None] <= highs) & (lows <= highs[:, None]), 1))
    width = 2 * airframe.radius
    offsets = (paths[:, first] - paths[:, second]) / [width, width, airframe.height]
    starts, moves = offsets[:-1], np.diff(offsets, axis=0)
    # In these units contact is |xy| < 1 while |z| < 1. Find the closest xy during that while.
    climbs = np.where(moves[..., 2] == 0, 1e-12, moves[..., 2])
    window = np.sort([(-1 - starts[..., 2]) / climbs, (1 - starts[..., 2]) / climbs], axis=0)
    opens, closes = np.maximum(window[0], 0.0), np.minimum(window[1], 1.0)
    starts, moves = starts[..., :2], moves[..., :2]
    closest = -np.vecdot(starts, moves) / np.maximum(np.vecdot(moves, moves), 1e-12)
    gaps = starts + np.clip(closest, opens, closes)[..., None] * moves
    touching = ((opens <= closes) & (np.vecdot(gaps, gaps) < 1)).any(axis=0)
    if touching.any():
        pair = touching.argmax()
        raise RunError(
            f"Drones {drones[first[pair]]} and {drones[second[pair]]} collided by t={time:.2f} s. "
            "Try a larger team.altitude_step."
        )
