"""The `phd` tracker: births, motion and deaths around one update for each camera."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.detector import Detections
from perception.ranges import require_between, require_positive
from perception.tracker import Estimates, Forecast, Prior
from perception.trackers.fusion import require_finite
from perception.trackers.motion import LONGEST_STEP, Motion, elapsed, roll_out
from perception.trackers.phd.mixture import LOST, UNSEEN, Mixture, join, kernels, merged
from perception.trackers.phd.motion_map import MotionMap
from perception.trackers.phd.stream import Stream
from perception.trackers.phd.unseen import UnseenDensity
from perception.trackers.phd.update import GATE, Sensor, correct
from perception.trackers.sampling import VARIANCE_FLOOR, anywhere, entering
from perception.trackers.walls import Walls

MAX_KERNELS = 200_000  # beyond this, each target gets fewer than `samples`
STREAM_KERNELS = (1000, 8000)  # the fewest and the most that stand for unseen arrivals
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
        learn_arrivals: bool = False,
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
        self._samples, self._learn_arrivals = samples, learn_arrivals

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        self._time = 0.0
        self._rng = rng
        self._forecast_seed = int(rng.integers(2**63))
        self._updates = 0
        self._walls = Walls(prior, self._margin)
        self._map = MotionMap(prior.arena, self._map_cell, self._motion.velocity_sigma)
        self._detections = 0  # origins in use
        self._unseen_density = (
            UnseenDensity() if prior.closed and not len(prior.positions) else None
        )
        self._stream: Stream | None = None
        unseen = self._first_guess
        if self._learn_arrivals and not prior.closed:
            covering = np.clip(prior.arena.area / (5 * self._kernel**2), *STREAM_KERNELS)
            unseen, guess = float(covering) / self._samples, len(prior.positions) or unseen
            sigma = self._motion.velocity_sigma
            self._stream = Stream(prior.arena, unseen, guess, sigma, self._map_cell)
        positions, variance = prior.positions.T, prior.sigma**2 + VARIANCE_FLOOR
        known = self._numbered(kernels(positions, variance, self._map.at(positions), 1.0))
        self._mixture = known if len(prior.positions) else self._unseen(unseen)

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        require_finite(looks)
        dt = elapsed(self._time, time)
        self._time = time
        self._updates += 1
        steps = math.ceil(dt / LONGEST_STEP)
        for _ in range(steps):
            self._predict(dt / steps)
        centres = self._renumber()
        before = self._seen_and_unseen()
        weights, factors = self._mixture.weights.copy(), self._factors()
        self._mixture.weights[:] *= factors
        self._take_in(looks, centres, dt)
        self._mixture.weights[: len(factors)] /= factors
        if self._stream is not None:
            self._stream.learn(self._mixture, weights, looks, dt, self._rng)
        if self._unseen_density is not None:
            discovered, unseen_change = self._seen_and_unseen() - before
            unseen = self._mixture.origins == UNSEEN
            self._mixture.weights[unseen] *= self._unseen_density.revise(-unseen_change, discovered)

    def estimates(self) -> Estimates:
        seen = self._mixture.take(self._mixture.origins >= 0)
        origins, groups = np.unique(seen.origins, return_inverse=True)
        families = merged(seen, groups, len(origins))
        sharp = families.spreads[0].sum(axis=0) <= self._vaguest**2
        positions = families.states[:2, sharp & (families.weights >= LOCATED)].T
        count = (self._mixture.weights * self._factors()).sum()  # a long dot sets BLAS spinning
        return Estimates(None, positions, None, float(count))

    def forecast(self, horizons: FloatArray) -> Forecast:
        rng = np.random.default_rng([self._forecast_seed, self._updates])
        total = float(self._mixture.weights.sum())
        quantum = total / self._kernel_count(total) if total > 0 else 1.0
        samples = self._mixture.resampled(quantum, rng)
        samples.scatter(0.0, rng)
        self._walls.reflect(samples.states)
        step = self._step_with_flow if self._learn_motion else self._motion
        paths = roll_out(samples.states, horizons, step, self._walls, rng)
        if self._stream is None:
            return Forecast(paths, samples.weights, None)
        due = self._stream.inflow * float(np.max(horizons, initial=0.0))
        count = min(self._kernel_count(due), STREAM_KERNELS[1])
        paths = np.concatenate([paths, self._stream.coming(np.asarray(horizons), count, rng)])
        weights = np.append(samples.weights, np.full(count, due / max(count, 1)))
        origins = np.append(samples.origins, np.full(count, UNSEEN))
        vague = origins < 0
        weights[vague] *= self._stream.along(paths[vague], origins[vague])
        return Forecast(paths, weights, None)

    def _step_with_flow(self, states: FloatArray, dt: float, rng: np.random.Generator) -> None:
        self._motion.step(states, dt, rng, self._map.at(states[:2]))

    def _take_in(self, looks: Sequence[Detections], centres: FloatArray, dt: float) -> None:
        """Each look works on the targets near it alone, so that large teams cost no more a look."""
        first, count = len(self._mixture.weights), sum(len(look.positions) for look in looks)
        blank = np.zeros((2, count))
        mixture = self._mixture = join(self._mixture, kernels(blank, 0.0, (blank, blank), 0.0))
        centres = np.hstack([centres, blank + np.nan])
        widest = float(mixture.spreads[0].max(initial=0.0))  # [m^2]
        for look in looks:
            self._walls.admit(look.positions, look.covariances)
            gate = GATE * math.sqrt(widest + look.covariances.max(initial=0.0))
            points = np.vstack([look.searched.low, look.searched.high, look.positions])
            bounds = Box(*points.min(axis=0), *points.max(axis=0))
            rows = np.flatnonzero(bounds.grown(gate + 3 * self._vaguest).contains(centres.T))
            near = mixture.take(rows)
            found = correct(near, look, self._sensor, self._map.at(look.positions.T), True)
            mixture.weights[rows] = near.weights
            new = slice(first, first := first + len(found.weights))
            mixture.put(new, self._numbered(found))
            centres[:, new] = look.positions.T
            if self._learn_motion and len(found.weights):
                self._map.learn(found, dt)

    def _factors(self) -> FloatArray:
        """By what each kernel's weight is multiplied to give targets."""
        if self._stream is None:
            return np.ones(len(self._mixture.weights))
        return self._stream.factors(self._mixture.states[:2], self._mixture.origins)

    def _renumber(self) -> FloatArray:
        """Give up on targets that have spread too far, and close the gaps between origins.

        Returns where each kernel's known target is, or else the kernel itself, (2, n).
        """
        mixture = self._mixture
        owners, weights = mixture.owners, mixture.weights
        corner = self._walls.room.low[:, None]
        x, y = mixture.states[:2] - corner
        total, sum_x, sum_y, squares = (
            np.bincount(owners, values, 1)
            for values in (weights, weights * x, weights * y, weights * (x * x + y * y))
        )
        kept = total * squares - sum_x**2 - sum_y**2 < (total * self._vaguest) ** 2
        kept[0] = False
        numbers = np.where(kept, np.cumsum(kept) - 1, LOST)
        mixture.origins[:] = np.where(owners > 0, numbers[owners], mixture.origins)
        self._detections = int(kept.sum())
        means = corner + np.array([sum_x, sum_y]) / np.where(kept, total, 1.0)
        return np.where(kept[owners], means.take(owners, axis=1), mixture.states[:2])

    def _seen_and_unseen(self) -> FloatArray:
        """The weight that descends from a detection, and the rest [targets]."""
        mixture = self._mixture
        return np.bincount(mixture.origins == UNSEEN, mixture.weights, 2).astype(np.float64)

    def _predict(self, dt: float) -> None:
        mixture = self._mixture
        mixture.predict(*self._motion.axis_transition(dt), dt, self._map.at(mixture.states[:2]))
        if not self._walls.closed:
            mixture.weights[:] *= math.exp(-dt / self._lifetime)
            births = self._birth_rate
            if (stream := self._stream) is not None:  # it also makes up for its own deaths
                births = stream.weight * (births / max(stream.guess, 1.0) + 1 / self._lifetime)
            mixture = join(mixture, self._unseen(births * dt))
        quantum = max(1 / self._samples, float(mixture.weights.sum()) / MAX_KERNELS)
        mixture = mixture.refined(self._kernel, quantum, self._rng)
        outside = self._walls.reflect(mixture.states)
        self._mixture = mixture if self._walls.closed else self._exchanged(mixture, outside, dt)

    def _exchanged(self, mixture: Mixture, gone: BoolArray, dt: float) -> Mixture:
        """Targets arrive anywhere on the edge: the stream, or else as many as leave."""
        leaving = float(mixture.weights[gone].sum())
        arrivals = self._unseen(leaving if self._stream is None else self._stream.inflow * dt)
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
