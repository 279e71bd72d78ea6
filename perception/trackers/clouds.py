"""One cloud of weighted samples for each labelled target.

A cloud can take the shapes that a Gaussian cannot: cut off at a wall, or with a hole where a
camera has just seen nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.polygon import Region
from perception.ranges import require_between, require_positive
from perception.tracker import Forecast
from perception.trackers.coverage import cover_counts
from perception.trackers.motion import Motion, advance, roll_out
from perception.trackers.sampling import anywhere, moments, systematic
from perception.trackers.walls import Walls

# A few samples of each cloud lie anywhere in the arena, with almost no weight. They take over
# when all the others are refuted, which starts a search for the target.
STRAY_SHARE = 1 / 8
STRAY_WEIGHT = 1e-6
VANISHING_RATE = 1e-3  # [1/s] in an open arena, of targets that leave without crossing an edge
NEGLIGIBLE = 1e-4  # [targets] lighter samples are left out of estimates and forecasts
TINY = 1e-100  # floor on weights, so that a cloud can always be normalised


@dataclass(frozen=True)
class Visibility:
    """Misses come in runs: a target is hidden for a while, by smoke or by another drone."""

    detection_probability: float  # of a target in plain view, in one look
    hidden_share: float  # of the time
    hidden_time: float  # how long a spell lasts [s]

    def __post_init__(self) -> None:
        require_between(0.0, 0.999, detection_probability=self.detection_probability)
        require_between(0.0, 0.999, hidden_share=self.hidden_share)
        require_positive(hidden_time=self.hidden_time)


class Clouds:
    """Each row's weights sum to the chance that its target is in the arena."""

    def __init__(
        self,
        walls: Walls,
        motion: Motion,
        visibility: Visibility,
        size: int,
        rng: np.random.Generator,
    ) -> None:
        self._walls = walls
        self._motion, self._visibility, self._rng = motion, visibility, rng
        self._strays = int(size * STRAY_SHARE)
        self.core_size = size - self._strays  # samples that `replace` takes for each target
        self._shares = np.full(size, STRAY_WEIGHT / self._strays)
        self._shares[: self.core_size] = (1 - STRAY_WEIGHT) / self.core_size
        self.states = np.empty((4, 0, size))  # (4, targets, samples)
        self.weights = np.empty((0, size))  # (targets, samples)
        self._hidden = np.empty((0, size))  # (targets, samples) chance of being hidden, if there
        self._absence = np.empty(0)  # (targets,) chance of having left

    @property
    def presence(self) -> FloatArray:
        return 1.0 - self._absence

    @property
    def _counted(self) -> BoolArray:
        return self.weights > NEGLIGIBLE / self.core_size

    def extend(self, count: int) -> None:
        """Add rows, for `replace` to fill."""
        self.states = np.pad(self.states, ((0, 0), (0, count), (0, 0)))
        self.weights = np.pad(self.weights, ((0, count), (0, 0)))
        self._hidden = np.pad(self._hidden, ((0, count), (0, 0)))
        self._absence = np.pad(self._absence, (0, count))

    def keep(self, rows: BoolArray) -> None:
        self.states, self.weights = self.states.compress(rows, axis=1), self.weights[rows]
        self._hidden, self._absence = self._hidden[rows], self._absence[rows]

    def replace(self, rows: IntArray, core: FloatArray, absence: FloatArray | float = 0.0) -> None:
        """Give the rows equally likely samples, (4, rows, core_size), and fresh strays."""
        shape = (len(rows), self._strays)
        velocities = self._rng.normal(0.0, self._motion.velocity_sigma, (2, *shape))
        strays = np.concatenate([anywhere(self._walls.room, shape, self._rng), velocities])
        states = np.concatenate([core, strays], axis=2)
        self._walls.reflect(states)
        self.states[:, rows] = states
        self._absence[rows] = absence
        self._hidden[rows] = self._visibility.hidden_share
        self.weights[rows] = self.presence[rows, None] * self._shares + TINY

    def predict(self, dt: float) -> None:
        bounced = advance(self.states, dt, self._motion.step, self._walls, self._rng)
        forgotten = -math.expm1(-dt / self._visibility.hidden_time)
        self._hidden += forgotten * (self._visibility.hidden_share - self._hidden)
        if not self._walls.closed:
            leaving = self.weights * np.where(bounced, 1.0, -math.expm1(-VANISHING_RATE * dt))
            self._absence = np.minimum(self._absence + leaving.sum(axis=1), 1.0)
            self.weights = self.weights - leaving + TINY

    def miss(self, searched: Sequence[Region], missed: BoolArray) -> None:
        """Bayes' rule for the `missed` rows, which no camera reported in the `searched` boxes."""
        rows = np.flatnonzero(missed)
        overlooked = (1 - self._visibility.detection_probability) ** np.arange(len(searched) + 1)
        cameras = cover_counts(searched, self.states[:2, rows])
        hidden = self._hidden[rows]
        likelihoods = hidden + (1 - hidden) * overlooked[cameras] + TINY
        self._hidden[rows] = hidden / likelihoods
        weights = self.weights[rows] * likelihoods + TINY
        present = weights.sum(axis=1)
        evidence = present + self._absence[rows]
        self.weights[rows] = weights / evidence[:, None]
        self._absence[rows] /= evidence

        effective_size = present**2 / np.einsum("mk,mk->m", weights, weights)
        worn = rows[effective_size < self.core_size / 2]
        if len(worn):
            chosen = worn[:, None], systematic(self.weights[worn], self.core_size, self._rng)
            hidden = self._hidden[chosen]
            self.replace(worn, self.states[:, *chosen], self._absence[worn])
            self._hidden[worn, : self.core_size] = hidden

    def position_moments(self) -> tuple[FloatArray, FloatArray]:
        """Idle strays are left out: in a large arena they would swamp a sharp covariance."""
        return moments(self.states[:2], self.weights * self._counted + TINY)

    def forecast(self, horizons: FloatArray, rng: np.random.Generator) -> Forecast:
        rows, columns = np.nonzero(self._counted)
        states = np.ascontiguousarray(self.states[:, rows, columns])
        paths = roll_out(states, horizons, self._motion.step, self._walls, rng)
        return Forecast(paths, self.weights[rows, columns], rows)
