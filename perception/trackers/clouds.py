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
from perception.trackers.kernels import place_moments, refill_clouds, weigh_misses
from perception.trackers.motion import Motion, advance, roll_out
from perception.trackers.sampling import TINY, bank_for, systematic
from perception.trackers.walls import Walls

# A few samples of each cloud lie anywhere in the arena, with almost no weight. They take over
# when all the others are refuted, which starts a search for the target.
STRAY_SHARE = 1 / 8
STRAY_WEIGHT = 1e-6
VANISHING_RATE = 1e-3  # [1/s] in an open arena, of targets that leave without crossing an edge
NEGLIGIBLE = 1e-4  # [targets] lighter samples are left out of estimates and forecasts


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
        self._least = NEGLIGIBLE / self.core_size  # weight that counts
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
    def least_presence(self) -> float:
        return 1.0 - self._absence.item(self._absence.argmax()) if len(self._absence) else 1.0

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
        self._absence[rows] = absence
        clouds = self.states, self.weights, self._hidden, self._absence
        fill = rows, np.ascontiguousarray(core), self._shares, self._visibility.hidden_share
        room, bank = self._walls.corners, bank_for(2 * len(rows) * self._strays)
        refill_clouds(*clouds, *fill, room, self._motion.velocity_sigma, bank, self._rng)

    def predict(self, dt: float) -> None:
        bounced = advance(self.states, dt, self._motion, self._walls, self._rng)
        forgotten = -math.expm1(-dt / self._visibility.hidden_time)
        self._hidden *= 1 - forgotten
        self._hidden += forgotten * self._visibility.hidden_share
        if not self._walls.closed:
            leaving = self.weights * np.where(bounced, 1.0, -math.expm1(-VANISHING_RATE * dt))
            self._absence = np.minimum(self._absence + leaving.sum(axis=1), 1.0)
            self.weights = self.weights - leaving + TINY

    def miss(self, searched: Sequence[Region], missed: BoolArray) -> None:
        """Bayes' rule for the `missed` rows, which no camera reported in what it `searched`."""
        marks = missed.copy()  # the kernel leaves the worn rows marked
        clouds = self.weights, self._hidden, self._absence
        unseen = 1 - self._visibility.detection_probability
        cameras = cover_counts(searched, self.states)
        if weigh_misses(*clouds, marks, cameras, unseen, self.core_size / 2):
            (worn,) = marks.nonzero()
            chosen = worn[:, None], systematic(self.weights[worn], self.core_size, self._rng)
            hidden = self._hidden[chosen]
            self.replace(worn, self.states[:, *chosen], self._absence[worn])
            self._hidden[worn, : self.core_size] = hidden

    def position_moments(self) -> tuple[FloatArray, FloatArray]:
        """Idle strays are left out: in a large arena they would swamp a sharp covariance."""
        means, covariances = np.empty((len(self.weights), 2)), np.empty((len(self.weights), 2, 2))
        place_moments(self.states[:2], self.weights, self._least, means, covariances)
        return means, covariances

    def forecast(self, horizons: FloatArray, rng: np.random.Generator) -> Forecast:
        (counted,) = (self.weights.ravel() > self._least).nonzero()
        states = self.states.reshape(4, -1).take(counted, axis=1)
        paths = roll_out(states, horizons, self._motion, self._walls, rng)
        return Forecast(paths, self.weights.take(counted), counted // self.weights.shape[1])
