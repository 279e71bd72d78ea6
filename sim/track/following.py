"""Runs any tracker on footage, and keeps those of its estimates that a camera bears out."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from hydra.utils import get_object

from perception import Box, Detections, Estimates, Prior, Tracker
from perception.arrays import BoolArray, FloatArray, IntArray
from perception.trackers.assigned import GATE, AssignedTracker, mahalanobis
from perception.trackers.sampling import VARIANCE_FLOOR
from sim.seeds import stream
from sim.typed import instantiate

_UNSTATED_SIGMA = 0.2  # of an estimate that comes without a covariance [m]


@dataclass(frozen=True)
class TrackedTargets:
    """The targets seen at one instant."""

    time: float  # [s]
    ids: IntArray  # (n,)
    positions: FloatArray  # (n, 2) [m]
    sigmas: FloatArray  # (n,) root mean square over both axes [m]


class Follower:
    def __init__(self, options: Mapping[str, Any], arena: Box, start: float, seed: int) -> None:
        self.tracker: Tracker = instantiate(_without_unknown_speed(options), "tracker")
        self._namer = AssignedTracker(options.get("speed", 1.3), confirm_time=0.0)
        self._arena, self._start = arena, start
        prior = Prior(arena, np.empty(0, dtype=np.int64), np.empty((0, 2)), 0.0, closed=False)
        for tracker in (self.tracker, self._namer):
            tracker.start(prior, stream(seed, "tracker"))

    def update(self, time: float, looks: Sequence[Detections]) -> TrackedTargets:
        since_start = max(time - self._start, 0.0)
        self.tracker.update(since_start, looks)
        estimates = self.tracker.estimates()
        named = estimates.labels is not None
        if not named:  # an intensity has no ids, so its peaks are tracked in turn
            peaks = estimates.positions, _covariances(estimates)
            self._namer.update(since_start, [Detections(since_start, *peaks, None, self._arena)])
            estimates = self._namer.estimates()
        assert estimates.labels is not None
        covariances = _covariances(estimates)
        seen = np.zeros(len(estimates.labels), dtype=bool)
        for look in looks:
            if look.labels is not None and named:
                seen |= np.isin(estimates.labels, look.labels)
            else:
                seen |= _borne_out(estimates.positions, covariances, look)
        sigmas = np.sqrt(covariances[seen].trace(axis1=1, axis2=2) / 2)
        return TrackedTargets(time, estimates.labels[seen], estimates.positions[seen], sigmas)


def _covariances(estimates: Estimates) -> FloatArray:
    if estimates.covariances is None:
        return np.tile(_UNSTATED_SIGMA**2 * np.eye(2), (len(estimates.positions), 1, 1))
    return estimates.covariances


def _borne_out(positions: FloatArray, covariances: FloatArray, look: Detections) -> BoolArray:
    """Each detection bears out the estimate that makes it likeliest, if that is near enough."""
    seen = np.zeros(len(positions), dtype=bool)
    if len(positions):
        spreads = covariances + VARIANCE_FLOOR * np.eye(2)
        distances, areas = mahalanobis(positions, spreads, look.positions, look.covariances)
        rows = (distances / 2 + np.log(areas)).argmin(axis=0)
        near = distances[rows, np.arange(len(rows))] <= GATE
        seen[rows[near]] = True
    return seen


def _without_unknown_speed(options: Mapping[str, Any]) -> dict[str, Any]:
    """conf/track.yaml sets a walker's speed, which not every tracker asks for."""
    try:
        takes_speed = "speed" in inspect.signature(get_object(options["_target_"])).parameters
    except (ImportError, KeyError, ValueError):
        takes_speed = True  # `instantiate` says what is wrong
    return {key: value for key, value in options.items() if takes_speed or key != "speed"}
