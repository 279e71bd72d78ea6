"""The attacker interface, and what an attacker returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from planning.arrays import BoolArray, IntArray
from planning.problem import Problem


@dataclass(frozen=True)
class Attack:
    """Who is removed, and what is left."""

    robots: tuple[int, ...]  # in rising order
    value: float  # f of the other robots' trajectories
    exact: bool = False  # proven to be the worst case
    lower_bound: float | None = None  # proven floor on the worst case's value

    @classmethod
    def on(
        cls,
        problem: Problem,
        trajectories: Sequence[int] | IntArray,
        robots: Sequence[int] | IntArray,
    ) -> Attack:
        """The result of removing these robots, with no claim that it is the worst."""
        removed = sorted(set(map(int, robots)))
        alive = np.ones(len(trajectories), dtype=bool)
        alive[removed] = False
        survivors = np.asarray(trajectories, dtype=np.intp)[alive]
        return cls(tuple(removed), float(problem.objective.values(survivors[None])[0]))


@runtime_checkable
class Attacker(Protocol):
    """Sees the plan, then removes at most `problem.alpha` robots."""

    def attack(
        self, problem: Problem, trajectories: Sequence[int], rng: np.random.Generator
    ) -> Attack: ...


def survivors_of(attacks: Sequence[tuple[int, ...]], robot_count: int) -> BoolArray:
    """(robots, attacks): who is alive after each of several attacks of one size."""
    alive = np.ones((robot_count, len(attacks)), dtype=bool)
    alive[np.array(attacks, dtype=np.intp).T, np.arange(len(attacks))] = False
    return alive
