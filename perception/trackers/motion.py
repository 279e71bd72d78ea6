"""How the trackers expect a target to move.

Sample states are arrays of shape (4, ...): x, y [m], then their rates [m/s].
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.ranges import require_between
from perception.trackers.kernels import drift_samples, move_samples
from perception.trackers.sampling import bank_for, normals
from perception.trackers.transition import axis_transition, transition
from perception.trackers.walls import Walls

LONGEST_STEP = 0.5  # [s] samples cross a longer interval in several steps

Step = Callable[[FloatArray, float, np.random.Generator], None]  # as `Motion.step`


@dataclass(frozen=True)
class Motion:
    """Nearly constant velocity: dv = -v dt / memory + white noise, on each axis.

    The pull towards rest keeps the speed of a long-lost target at `speed`, where white noise
    alone would let it grow without bound.
    """

    speed: float  # root mean square [m/s]
    memory: float  # time over which a velocity is forgotten [s]

    def __post_init__(self) -> None:
        require_between(1e-3, 1e3, speed=self.speed)
        require_between(0.5, 1e3, memory=self.memory)

    @cached_property
    def velocity_sigma(self) -> float:
        """On each axis [m/s]."""
        return self.speed / math.sqrt(2)

    def axis_transition(self, dt: float) -> tuple[FloatArray, FloatArray]:
        """One axis's exact transition matrix, and its process noise for a velocity sigma of 1."""
        return axis_transition(dt, self.memory)

    def transition(self, dt: float) -> tuple[FloatArray, FloatArray]:
        """The exact transition matrix and process noise over `dt`, each (4, 4)."""
        move, noise = transition(dt, self.memory, self.velocity_sigma).copy()
        return move, noise

    def step(
        self,
        states: FloatArray,
        dt: float,
        rng: np.random.Generator,
        flow: tuple[FloatArray, FloatArray] | None = None,
    ) -> None:
        """Move samples in place, by at most `LONGEST_STEP`, heedless of walls.

        `flow` is the mean and the variance, each (2, ...), of the velocity that they tend to.
        """
        (kept, spread), noise = self.change(dt), normals(states.size // 2, rng)
        if flow is not None:
            spreads = np.sqrt((1 - kept**2) * flow[1])
            noise, spread = (1 - kept) * flow[0] + noise.reshape(states[2:].shape) * spreads, 1.0
        move_samples(states, noise, dt, kept, spread)

    def change(self, dt: float) -> tuple[float, float]:
        """The share of a velocity that is kept over `dt`, and the spread added to it [m/s]."""
        kept = math.exp(-dt / self.memory)
        return kept, self.velocity_sigma * math.sqrt(1 - kept**2)


def advance(
    states: FloatArray, dt: float, step: Step | Motion, walls: Walls, rng: np.random.Generator
) -> BoolArray:
    """Move samples in place for `dt`, and return which of them met a wall and bounced.

    A `Motion` is faster than its `step`: one kernel then draws, moves and bounces.
    """
    bounced = np.zeros(states.shape[1:], dtype=bool)
    steps = math.ceil(dt / LONGEST_STEP)
    dt, bank = dt / max(steps, 1), bank_for(2 * bounced.size)
    for _ in range(steps):
        if isinstance(step, Motion):
            drift_samples(states, dt, *step.change(dt), walls.corners, bank, rng, bounced)
        else:
            step(states, dt, rng)
            walls.reflect(states, bounced)
    return bounced


def roll_out(
    states: FloatArray,
    horizons: FloatArray,
    step: Step | Motion,
    walls: Walls,
    rng: np.random.Generator,
) -> FloatArray:
    """The paths, (n, times, 2), of samples, (4, n). Those that leave an open arena turn NaN."""
    horizons = checked_horizons(horizons)
    states = states.copy()
    paths = np.empty((len(horizons), 2, states.shape[1]))
    now = 0.0
    gone = np.zeros(states.shape[1], dtype=bool)
    for horizon, index in sorted(zip(horizons.tolist(), range(len(horizons)), strict=True)):
        bounced = advance(states, horizon - now, step, walls, rng)
        now = horizon
        paths[index] = states[:2]
        if not walls.closed:
            gone |= bounced
            paths[index][:, gone] = np.nan
    return paths.transpose(2, 0, 1)


def checked_horizons(horizons: FloatArray) -> FloatArray:
    horizons = np.asarray(horizons, dtype=float)
    if horizons.ndim != 1 or not np.all(np.isfinite(horizons) & (horizons >= 0)):
        raise ValueError(f"horizons={horizons} must be a list of finite times from 0 up.")
    return horizons


def elapsed(before: float, time: float) -> float:
    if not before <= time < math.inf:
        raise ValueError(f"time={time} must be finite and not before the last update, {before}.")
    return time - before
