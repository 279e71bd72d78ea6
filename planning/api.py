"""Planners and attackers by name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from planning import attackers, checks, planners
from planning.attackers.base import Attack, Attacker
from planning.planners.base import Plan, Planner
from planning.problem import Problem

PLANNERS: Mapping[str, Callable[..., Planner]] = {
    "resilient": planners.Resilient,
    "greedy": planners.Greedy,
    "random": planners.Random,
    "brute_force": planners.BruteForce,
    "refined": planners.Refined,
    "optimal": planners.Optimal,
    "ordered_greedy": planners.OrderedGreedy,
    "distributed": planners.Distributed,
    "lookahead": planners.Lookahead,
    "pattern": planners.Pattern,
}
ATTACKERS: Mapping[str, Callable[..., Attacker]] = {
    "worst_case": attackers.WorstCase,
    "greedy": attackers.Greedy,
    "greedy_loss": attackers.GreedyLoss,
    "random": attackers.Random,
    "none": attackers.NoAttack,
}

_Built = TypeVar("_Built")


def solve(
    problem: Problem,
    planner: str = "resilient",
    *,
    seed: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Plan:
    """Plan with the named planner, to whose constructor the other options go.

    `time_limit` [s] bounds the planners that search; the others run a fixed procedure.
    """
    built = _build("planner", planner, PLANNERS, time_limit, options)
    return built.plan(problem, _generator(seed))


def attack(
    problem: Problem,
    trajectories: Sequence[int],
    attacker: str = "worst_case",
    *,
    seed: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Attack:
    """Attack a plan's trajectories with the named attacker. Options are as for `solve`."""
    built = _build("attacker", attacker, ATTACKERS, time_limit, options)
    return built.attack(problem, trajectories, _generator(seed))


def _build(
    role: str,
    name: str,
    known: Mapping[str, Callable[..., _Built]],
    time_limit: float | None,
    options: dict[str, Any],
) -> _Built:
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"{role}={name!r} is unknown: choose from {', '.join(known)}.")
    accepted = inspect.signature(known[name]).parameters if options or time_limit else {}
    for option in options:
        if option not in accepted:
            valid = ", ".join(sorted({"seed", "time_limit", *accepted}))
            raise ValueError(f"{option} is not an option of {role} {name}: choose from {valid}.")
    if checks.optional_positive("time_limit", time_limit) and "time_limit" in accepted:
        options = {**options, "time_limit": time_limit}
    return known[name](**options)


def _generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(checks.whole("seed", seed))
