"""Plans one round, and attacks the plan."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

import planning
from planning.arrays import FloatArray
from sim.errors import InputError
from sim.plan.coverage import cover_places
from sim.plan.inputs import Robots, Targets
from sim.tables.geodesy import moved

MAX_PAIRS = 5_000_000  # of a robot and a target within its reach
_MAX_NEIGHBOURS = 500_000  # pairs of robots whose legs are tested against each other
_SAMPLED_TARGETS = 1000
REACH_IN_SIGMAS = 5


@dataclass(frozen=True)
class Request:
    robots: Robots
    targets: Targets
    alpha: int
    planner: str
    fly_length: float  # [m]
    footprint: float  # [m]
    time_limit: float | None  # [s] for the planner, and again for the attacker
    radio_range: float | None  # [m]
    seed: int
    airspace: planning.Airspace = field(default_factory=planning.Airspace)


@dataclass(frozen=True)
class Outcome:
    moves: list[str]  # (robots,)
    ends: FloatArray  # (robots, 2) [m]
    plan: planning.Plan
    attack: planning.Attack
    value_unattacked: float
    chances: FloatArray  # (targets,) of being detected after the attack
    waypoints: FloatArray | None = None  # (robots, 2) `ends` as latitude and longitude [deg]


def plan_round(request: Request) -> Outcome:
    robots, targets = request.robots, request.targets
    _check_pairs(request)
    _check_places(request)
    options = {} if request.radio_range is None else {"radio_range": request.radio_range}
    try:
        candidates = planning.Moves(request.fly_length).offer(robots.positions)
        candidates, footprint = request.airspace.restrict(candidates), request.footprint
        if robots.places is None or targets.places is None:
            p = planning.cover_points(candidates, targets.positions, footprint, targets.sigmas)
        else:
            reaches = request.fly_length + footprint / 2 + REACH_IN_SIGMAS * targets.sigmas
            p = cover_places(
                candidates, robots.places, targets.places, footprint, targets.sigmas, reaches
            )
        problem = planning.Problem(
            planning.ExpectedDetections(p, targets.weights),
            candidates.owners,
            request.alpha,
            positions=robots.positions,
            conflicts=candidates.conflicts,
        )
        plan = planning.solve(
            problem, request.planner, seed=request.seed, time_limit=request.time_limit, **options
        )
    except ValueError as error:
        raise InputError(str(error)) from error
    chosen = np.array(plan.trajectories)
    attack = planning.attack(problem, plan.trajectories, time_limit=request.time_limit)
    working = p[np.delete(chosen, list(attack.robots))]
    missed = np.ones(len(targets.positions))
    np.multiply.at(missed, working.indices, 1 - working.data)
    steps = candidates.ends[chosen] - robots.positions
    return Outcome(
        [candidates.names[trajectory] for trajectory in plan.trajectories],
        candidates.ends[chosen],
        plan,
        attack,
        planning.attack(problem, plan.trajectories, "none").value,
        1 - missed,
        None if robots.places is None else moved(robots.places, steps),
    )


def _check_places(request: Request) -> None:
    airspace, ids, places = request.airspace, request.robots.ids, request.robots.positions
    if len(barred := np.flatnonzero(~airspace.admits(places))):
        raise InputError(
            f"Robot {ids[barred[0]]!r} stands in a --no-fly polygon or its margin: move it, or "
            "lower --no-fly-margin."
        )
    if not airspace.separation:
        return
    tree = KDTree(places)
    near = tree.count_neighbors(tree, 2 * request.fly_length + airspace.separation) // 2
    if near > _MAX_NEIGHBOURS:
        raise InputError(
            f"About {near:,} pairs of robots could meet: the limit with --separation is "
            f"{_MAX_NEIGHBOURS:,}. Are the positions in metres?"
        )
    gaps = tree.query(places, [2])[0][:, 0]
    if gaps.min() < airspace.separation - 1e-9:
        raise InputError(
            f"Robot {ids[gaps.argmin()]!r} stands {gaps.min():.3g} m from another: move it, or "
            "lower --separation."
        )


def _check_pairs(request: Request) -> None:
    """Refuse, from a sample of the targets, a scene whose coverage would not fit in memory."""
    step = max(len(request.targets.positions) // _SAMPLED_TARGETS, 1)
    blur = REACH_IN_SIGMAS * request.targets.sigmas[::step]
    near = KDTree(request.robots.positions).query_ball_point(
        request.targets.positions[::step],
        request.fly_length + request.footprint / 2 + blur,
        p=np.inf,
        return_length=True,
    )
    if step * near.sum() > MAX_PAIRS:
        raise InputError(
            f"About {step * near.sum():,} pairs of a robot and a target are within reach of each "
            f"other: the limit is {MAX_PAIRS:,}. Are the positions and sigma in metres?"
        )
