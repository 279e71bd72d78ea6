"""The straight legs that robots may choose from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from planning import checks
from planning.arrays import FloatArray, IntArray

EDGE = 1e-9  # a point this far past an edge is still inside, despite rounding [m]
MAX_MOVES = 1000  # for one robot
_AXES = {0.0: "forward", 180.0: "back", 90.0: "left", 270.0: "right"}


@dataclass(frozen=True)
class Candidates:
    """Every trajectory on offer, grouped by robot."""

    owners: IntArray  # (k,)
    names: tuple[str, ...]  # (k,) without spaces, and distinct within a robot
    starts: FloatArray  # (k, 2) [m]
    ends: FloatArray  # (k, 2) [m]
    conflicts: IntArray | None = None  # (pairs, 2) that may not both be flown


@dataclass(frozen=True)
class Moves:
    """The menu of legs. By default the paper's: forward (+x), back, left (+y) and right."""

    length: float = 3.0  # [m]
    headings: int = 4  # evenly spaced, starting at +x
    lengths: Sequence[float] = ()  # several lengths, in place of `length` [m]
    hover: bool = False
    samples: int = 0  # further legs, drawn anew each time, to anywhere within `longest`

    def __post_init__(self) -> None:
        checks.positive("length", self.length)
        checks.whole("headings", self.headings, high=360)
        checks.whole("samples", self.samples, high=MAX_MOVES)
        lengths = tuple(checks.positive("lengths", length) for length in self.lengths)
        if len({f"{length:g}" for length in lengths}) < len(lengths):
            raise ValueError(f"lengths={list(lengths)} must all differ.")
        object.__setattr__(self, "lengths", lengths)
        if not 1 <= self.count <= MAX_MOVES:
            raise ValueError(
                f"headings={self.headings} gives {self.count} moves with these lengths, hover and "
                f"samples: offer 1 to {MAX_MOVES}."
            )

    @property
    def longest(self) -> float:
        """No leg is longer [m]."""
        return max(self.lengths, default=self.length)

    @property
    def count(self) -> int:
        """The most trajectories that one robot is offered."""
        return self.headings * max(len(self.lengths), 1) + self.hover + self.samples

    def offer(
        self,
        positions: ArrayLike,
        bounds: ArrayLike | None = None,
        rng: np.random.Generator | None = None,
    ) -> Candidates:
        """The legs from each position, (n, 2) [m], that end within the bounds.

        `bounds` is ((x_min, y_min), (x_max, y_max)), or None for no fence. A robot with no leg
        left hovers. `rng` is needed only for `samples`.
        """
        starts = checks.points("positions", positions)
        fixed, steps = self._fixed_steps
        names = [*fixed, *(f"sample{n + 1}" for n in range(self.samples)), "hover"]
        offsets = np.zeros((len(starts), len(names), 2))
        offsets[:, : len(steps)] = steps
        if self.samples:
            if rng is None:
                raise ValueError(f"samples={self.samples} needs a random generator: pass rng.")
            area, turn = rng.random((2, len(starts), self.samples, 1))
            offsets[:, len(steps) : -1] = self.longest * np.sqrt(area) * _unit(360 * turn[..., 0])
        ends = starts[:, None] + offsets
        offered = np.ones(ends.shape[:2], dtype=bool)
        if bounds is not None:
            corners = checks.points("bounds", bounds)
            if len(corners) != 2 or (corners[0] > corners[1]).any():
                raise ValueError(f"bounds={corners.tolist()} must be a low and a high corner.")
            offered = np.all((ends >= corners[0] - EDGE) & (ends <= corners[1] + EDGE), axis=2)
        offered[:, -1] = self.hover | ~offered[:, :-1].any(axis=1)
        owners, moves = np.nonzero(offered)
        return Candidates(
            owners, tuple(names[m] for m in moves.tolist()), starts[owners], ends[offered]
        )

    @cached_property
    def _fixed_steps(self) -> tuple[list[str], FloatArray]:
        turns = [360 * n / self.headings for n in range(self.headings)]
        turns = [turn for turn in _AXES if turn in turns] + [t for t in turns if t not in _AXES]
        lengths = self.lengths or (self.length,)
        names = [
            _AXES.get(turn, f"heading{turn:.0f}") + (f"_{length:g}m" if len(lengths) > 1 else "")
            for length in lengths
            for turn in turns
        ]
        return names, np.concatenate([length * _unit(np.array(turns)) for length in lengths])


def _unit(degrees: FloatArray) -> FloatArray:
    """Unit vectors, rounded so that those along an axis lie exactly on it."""
    radians = np.radians(degrees)
    return np.stack([np.cos(radians), np.sin(radians)], axis=-1).round(15)
