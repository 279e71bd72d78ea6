"""From the tracker's forecast to the round's planning problem. Nothing here sees the truth."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

import planning
from perception.arrays import FloatArray, IntArray
from perception.box import Box
from perception.tracker import Forecast
from planning.arrays import SparseArray
from planning.objectives.base import Objective
from sim.coverage import cover, distinct_paths
from sim.failures.risk import Risk, affordable, prospects, surviving_frames
from sim.vehicles.legs import progress


@dataclass(frozen=True)
class RoundInputs:
    """What the round's problem is made from."""

    stations: FloatArray  # (n, 2) of the available drones, at least one [m]
    arena: Box
    moves: planning.Moves
    footprint: float  # side of each camera's square [m]
    duration: float  # of a round [s]
    frame_times: FloatArray  # (frames,) from the round's start [s]
    alpha: int
    forecast: Callable[[FloatArray], Forecast]  # at horizons [s from now]
    airspace: planning.Airspace = field(default_factory=planning.Airspace)
    obstacles: ArrayLike = ()  # (n, 2 ends, 2) segments on which lost drones may be [m]
    held_back: tuple[int, ...] = ()  # robots that fly, but whose cameras are not believed
    risk: Risk | None = None
    rounds_left: int = 0  # after this one


@dataclass(frozen=True)
class Coverage:
    """What each candidate trajectory would see of the forecast."""

    forecast: Forecast
    frames: SparseArray  # (trajectories, paths) in how many frames the path is in the footprint

    @cached_property
    def detections(self) -> planning.ExpectedDetections:
        """Two drones over the same ground catch the same paths, so they do not count twice."""
        return planning.ExpectedDetections(*distinct_paths(self.frames, self.forecast.weights))


class RoundObjective(Protocol):
    """An option of the `objective` group."""

    def build(self, coverage: Coverage) -> Objective:
        """A monotone submodular function of the rows of `coverage.frames`."""


class DetectionObjective:
    """The expected number of targets inside a footprint in at least one frame."""

    def build(self, coverage: Coverage) -> Objective:
        return coverage.detections


@dataclass(frozen=True)
class RoundProblem:
    candidates: planning.Candidates
    problem: planning.Problem  # what the planner optimises
    detections: planning.Problem  # the same choice, valued in expected targets
    coverage: Coverage  # as if every camera were believed


def pose_round(
    inputs: RoundInputs, objective: RoundObjective, rng: np.random.Generator
) -> RoundProblem:
    """Offer each drone its trajectories, and value them on the forecast."""
    candidates = _offer(inputs, inputs.stations, rng, together=True)
    whole, weighed = _cover(inputs, candidates, 0, rng)
    coverage = _believed(whole, candidates.owners, inputs.held_back)
    valued = (
        coverage if weighed is whole else _believed(weighed, candidates.owners, inputs.held_back)
    )
    function = objective.build(valued)

    def horizon(leg_count: int) -> planning.Horizon:
        """Each leg is offered from the end of each leg before, and valued on today's forecast."""
        last, functions = candidates, [function]
        legs = [np.arange(len(candidates.owners))]
        for leg in range(1, leg_count):
            last = _offer(inputs, last.ends, rng, together=False)
            legs = [*(before[last.owners] for before in legs), np.arange(len(last.owners))]
            seen = _believed(
                _cover(inputs, last, leg, rng)[1], candidates.owners[legs[0]], inputs.held_back
            )
            functions.append(objective.build(seen))
        owners = candidates.owners[legs[0]]
        rounds = [
            planning.Problem(each.among(flown), owners, inputs.alpha)
            for each, flown in zip(functions, legs, strict=True)
        ]
        return planning.Horizon(rounds, legs)

    posed = partial(
        planning.Problem,
        owners=candidates.owners,
        alpha=inputs.alpha,
        positions=inputs.stations,
        conflicts=candidates.conflicts,
    )
    problem = posed(function, horizon=horizon)
    same = function is coverage.detections
    return RoundProblem(candidates, problem, problem if same else posed(coverage.detections), whole)


def _believed(coverage: Coverage, owners: IntArray, held_back: tuple[int, ...]) -> Coverage:
    if not held_back:
        return coverage
    frames = coverage.frames.copy()
    frames.data[np.isin(owners, held_back).repeat(np.diff(frames.indptr))] = 0
    frames.eliminate_zeros()
    return Coverage(coverage.forecast, frames)


def _offer(
    inputs: RoundInputs, starts: FloatArray, rng: np.random.Generator, together: bool
) -> planning.Candidates:
    legs = inputs.moves.offer(starts, (inputs.arena.low, inputs.arena.high), rng)
    if inputs.risk is not None:
        flown = progress(inputs.frame_times / inputs.duration)
        legs = affordable(legs, *prospects(legs, flown, inputs.risk, inputs.rounds_left))
    return inputs.airspace.restrict(legs, inputs.obstacles, together=together)


def _cover(
    inputs: RoundInputs, candidates: planning.Candidates, leg: int, rng: np.random.Generator
) -> tuple[Coverage, Coverage]:
    """What the candidates would see after `leg` other legs, and the same less their later cost."""
    forecast = inputs.forecast(inputs.frame_times + leg * inputs.duration)
    flown = progress(inputs.frame_times / inputs.duration)
    geometry = candidates, flown, forecast.paths, inputs.footprint
    frames = cover(*geometry)
    if inputs.risk is None:
        return (Coverage(forecast, frames),) * 2
    working, cost = prospects(candidates, flown, inputs.risk, inputs.rounds_left)
    expected, weighed = (
        Coverage(forecast, surviving_frames(frames, *geometry, chances, rng))
        for chances in (working, working * (1 - cost[:, None]))
    )
    return expected, weighed
