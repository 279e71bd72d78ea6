"""The `phd` tracker: births, motion and deaths around one update for each camera."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.detector import Detections
from perception.ranges import require_between, require_positive
from perception.tracker import Estimates, Forecast, Prior
from perception.trackers.fusion import require_finite
from perception.trackers.motion import LONGEST_STEP, Motion, elapsed, roll_out
from perception.trackers.phd.mixture import UNSEEN, Mixture, join, kernels, merged
from perception.trackers.phd.motion_map import MotionMap
from perception.trackers.phd.unseen import UnseenDensity
from perception.trackers.phd.update import Sensor, correct
from perception.trackers.sampling import VARIANCE_FLOOR, anywhere, entering
from perception.trackers.walls import Walls

MAX_KERNELS = 200_000  # beyond this, each target gets fewer than `samples`
LOCATED = 0.5  # [targets] the kernels of one detection give an estimate while they weigh this much


class PhdTracker:
    """Believes in a density of targets. It ignores labels, and is told no count.

    conf/tracker/phd.yaml explains the settings.
    """

    needs_labels = False

    def __init__(
        self,
        speed: float = 0.16,
        memory: float = 4.0,
        margin: float = 0.0,
        detection_probability: float = 0.98,
        clutter_density: float = 0.005,
        newcomer_density: float = 0.01,
        first_guess: float = 10.0,
        birth_rate: float = 0.02,
        lifetime: float = 600.0,
        learn_motion: bool = False,
        map_cell: float = 2.0,
        kernel: float = 0.15,
        vaguest: float = 0.7,
        samples: int = 64,
    ) -> None:
        require_positive(lifetime=lifetime, map_cell=map_cell, vaguest=vaguest)
        require_between(0.0, 1e3, margin=margin, birth_rate=birth_rate)
        require_between(0.0, 1e4, first_guess=first_guess)
        require_between(1e-3, 1e3, kernel=kernel)
        require_between(8, 1000, samples=samples)
        self._motion = Motion(speed, memory)
        self._sensor = Sensor(detection_probability, clutter_density, newcomer_density)
        self._margin, self._first_guess = margin, first_guess
        self._birth_rate, self._lifetime = birth_rate, lifetime
        self._learn_motion, self._map_cell = learn_motion, map_cell
        self._kernel, self._vaguest = kernel, vaguest
        self._samples = samples

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        self._time = 0.0
        self._rng = rng
        self._forecast_seed = int(rng.integers(2**63))
        self._updates = 0
        self._walls = Walls(prior, self._margin)
        self._map = MotionMap(prior.arena, self._map_cell, self._motion.velocity_sigma)
        self._detections = 0  # so far; numbers the origins
        self._unseen_density = (
            UnseenDensity() if prior.closed and not len(prior.positions) else None
        )
        if len(prior.positions):
            positions, variance = prior.positions.T, prior.sigma**2 + VARIANCE_FLOOR
            self._mixture = self._numbered(
                kernels(positions, variance, self._map.at(positions), 1.0)
            )
        else:
            self._mixture = self._unseen(self._first_guess)

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        require_finite(looks)
        dt = elapsed(self._time, time)
        self._time = time
        self._updates += 1
        steps = math.ceil(dt / LONGEST_STEP)
        for _ in range(steps):
            self._predict(dt / steps)
        before = self._seen_and_unseen()
        for look in looks:
            self._walls.admit(look.positions, look.covariances)
            found = correct(self._mixture, look, self._sensor, self._map.at(look.positions.T))
            found = found.take(found.weights > 0)
            if len(found.weights):
                self._mixture = join(self._mixture, self._numbered(found))
                if self._learn_motion:
                    self._map.learn(found, dt)
        if self._unseen_density is not None:
            discovered, unseen_change = self._seen_and_unseen() - before
            unseen = self._mixture.origins == UNSEEN
            self._mixture.weights[unseen] *= self._unseen_density.revise(-unseen_change, discovered)

    def estimates(self) -> Estimates:
        seen = self._mixture.take(self._mixture.origins != UNSEEN)
        origins, groups = np.unique(seen.origins, return_inverse=True)
        families = merged(seen, groups, len(origins))
        sharp = families.spreads[0].sum(axis=0) <= self._vaguest**2
        positions = families.states[:2, sharp & (families.weights >= LOCATED)].T
        return Estimates(None, positions, None, float(self._mixture.weights.sum()))

    def forecast(self, horizons: FloatArray) -> Forecast:
        rng = np.random.default_rng([self._forecast_seed, self._updates])
        total = float(self._mixture.weights.sum())
        quantum = total / self._kernel_count(total) if total > 0 else 1.0
        samples = self._mixture.resampled(quantum, rng)
        samples.scatter(0.0, rng)
        self._walls.reflect(samples.states)
        paths = roll_out(samples.states, horizons, self._step, self._walls, rng)
        return Forecast(paths, samples.weights, None)

    def _seen_and_unseen(self) -> FloatArray:
        """The weight that descends from a detection, and the rest [targets]."""
        mixture = self._mixture
        return np.bincount(mixture.origins == UNSEEN, mixture.weights, 2).astype(np.float64)

    def _step(self, states: FloatArray, dt: float, rng: np.random.Generator) -> None:
        self._motion.step(states, dt, rng, self._map.at(states[:2]) if self._learn_motion else None)

    def _predict(self, dt: float) -> None:
        mixture = self._mixture
        mixture.predict(*self._motion.axis_transition(dt), dt, self._map.at(mixture.states[:2]))
        if not self._walls.closed:
            mixture.weights[:] *= math.exp(-dt / self._lifetime)
            mixture = join(mixture, self._unseen(self._birth_rate * dt))
        quantum = max(1 / self._samples, float(mixture.weights.sum()) / MAX_KERNELS)
        mixture = mixture.refined(self._kernel, quantum, self._rng)
        outside = self._walls.reflect(mixture.states)
        self._mixture = mixture if self._walls.closed else self._exchanged(mixture, outside)

    def _exchanged(self, mixture: Mixture, gone: BoolArray) -> Mixture:
        """As many targets arrive as leave, anywhere on the edge, until looks show otherwise."""
        arrivals = self._unseen(float(mixture.weights[gone].sum()))
        count = len(arrivals.weights)
        arrivals.states[:] = entering(
            self._walls.room, self._motion.velocity_sigma, count, self._rng
        )
        return join(mixture.take(~gone), arrivals)

    def _unseen(self, targets: float) -> Mixture:
        """That many targets, anywhere."""
        count = self._kernel_count(targets)
        positions = anywhere(self._walls.room, (count,), self._rng)
        variance = (self._kernel / 2) ** 2
        return kernels(positions, variance, self._map.at(positions), targets / max(count, 1))

    def _kernel_count(self, targets: float) -> int:
        return min(math.ceil(targets * self._samples), MAX_KERNELS)

    def _numbered(self, found: Mixture) -> Mixture:
        found.origins[:] = self._detections + np.arange(len(found.origins))
        self._detections += len(found.origins)
        return found
