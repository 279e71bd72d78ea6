"""Kalman tracks that give look-alike targets lasting ids: global nearest neighbour."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.detector import Detections
from perception.matching import assign
from perception.ranges import require_between, require_positive
from perception.tracker import Estimates, Forecast, Prior
from perception.trackers import appearance
from perception.trackers.coverage import cover_counts
from perception.trackers.fusion import require_finite
from perception.trackers.motion import Motion, elapsed, roll_out
from perception.trackers.sampling import VARIANCE_FLOOR, square_roots, unit_samples
from perception.trackers.unsearched import Unsearched
from perception.trackers.walls import Walls

GATE = 13.8  # squared Mahalanobis distance that a true detection exceeds once in 1,000
_TENTATIVE = -1  # the id of a track that is not yet confirmed
_TRACK = np.dtype(
    [
        ("id", np.int64),
        ("mean", float, 4),  # x, y [m], then their rates [m/s]
        ("covariance", float, (4, 4)),
        ("appearance", float, appearance.SIZE),
        ("born", float),  # [s]
        ("seen", float),  # when it last was [s]
        ("missed", float),  # time since then that it has spent on searched ground [s]
    ]
)


class AssignedTracker:
    """Each look's detections go to the tracks that make them likeliest, at most one to each.

    Where detections have labels, those decide instead, and are the ids.
    """

    needs_labels = False

    def __init__(
        self,
        speed: float = 1.3,
        memory: float = 4.0,
        margin: float = 0.0,
        confirm_time: float = 0.15,
        coast_time: float = 0.3,
        delete_time: float = 3.0,
        vaguest: float = 2.5,
        newcomer_density: float = 0.001,
        undiscovered: float = 5.0,
        samples: int = 32,
    ) -> None:
        """conf/tracker/assigned.yaml explains the settings."""
        require_between(0.0, 1e3, margin=margin, confirm_time=confirm_time, coast_time=coast_time)
        require_between(0.0, 1e4, undiscovered=undiscovered)
        require_between(8, 10_000, samples=samples)
        require_positive(
            delete_time=delete_time, vaguest=vaguest, newcomer_density=newcomer_density
        )
        self._motion, self._margin = Motion(speed, memory), margin
        self._confirm_time, self._coast_time = confirm_time, coast_time
        self._delete_time, self._vaguest = delete_time, vaguest
        self._newcomer_density, self._undiscovered = newcomer_density, undiscovered
        self._samples = samples

    def start(self, prior: Prior, rng: np.random.Generator) -> None:
        self._time, self._updates = 0.0, 0
        self._forecast_seed = int(rng.integers(2**63))
        self._unit = unit_samples(4, self._samples, rng)
        self._walls = Walls(prior, self._margin)
        self._unsearched = Unsearched(self._walls.room, self._undiscovered, self._motion.speed)
        self._tracks = np.zeros(0, _TRACK)
        self._next_id = 0
        self._begin(prior.positions, prior.sigma**2 * np.eye(2), np.nan, prior.labels)

    def update(self, time: float, looks: Sequence[Detections]) -> None:
        require_finite(looks)
        dt = elapsed(self._time, time)
        self._time, self._updates = time, self._updates + 1
        move, noise = self._motion.transition(dt)
        self._tracks["mean"] = self._tracks["mean"] @ move.T
        self._tracks["covariance"] = move @ self._tracks["covariance"] @ move.T + noise
        for look in looks:
            if len(look.positions):
                self._take_in(look)
        searched = [look.searched for look in looks]
        self._unsearched.update(dt, searched)
        self._confirm_and_delete(np.where(cover_counts(searched, self._tracks["mean"].T), dt, 0.0))

    def estimates(self) -> Estimates:
        tracks = self._tracks[self._reported]
        positions, covariances = tracks["mean"][:, :2], tracks["covariance"][:, :2, :2]
        return Estimates(tracks["id"].copy(), positions.copy(), covariances.copy(), len(tracks))

    def forecast(self, horizons: FloatArray) -> Forecast:
        """Samples of each track, and a little weight on ground that has long gone unsearched."""
        tracks = self._tracks[self._reported]
        spread = tracks["mean"][:, :, None] + square_roots(tracks["covariance"]) @ self._unit
        places, masses = self._unsearched.masses()
        states = np.hstack([*spread, np.pad(places, ((0, 2), (0, 0)))])
        self._walls.reflect(states)
        rng = np.random.default_rng([self._forecast_seed, self._updates])
        owners = np.repeat(np.arange(len(tracks)), self._samples)
        return Forecast(
            roll_out(states, horizons, self._motion, self._walls, rng),
            np.append(np.full(len(owners), 1 / self._samples), masses),
            np.append(owners, np.full(len(masses), len(tracks))),
        )

    @property
    def _reported(self) -> BoolArray:
        tracks = self._tracks
        return np.asarray((tracks["id"] != _TENTATIVE) & (tracks["missed"] <= self._coast_time))

    def _take_in(self, look: Detections) -> None:
        self._walls.admit(look.positions, look.covariances)
        noises = look.covariances + VARIANCE_FLOOR * np.eye(2)
        appearances = appearance.appearances(look.colours, len(noises))
        if look.labels is None:
            rows, columns = self._pair(look.positions, noises, appearances)
            new = np.setdiff1d(np.arange(len(noises)), columns)
        else:
            _, rows, columns = np.intersect1d(self._tracks["id"], look.labels, return_indices=True)
            labels, firsts = np.unique(look.labels, return_index=True)
            new = firsts[~np.isin(labels, self._tracks["id"])]
        self._correct(rows, look.positions[columns], noises[columns], appearances[columns])
        ids = np.full(len(new), _TENTATIVE) if look.labels is None else look.labels[new]
        self._begin(look.positions[new], noises[new], appearances[new], ids)

    def _pair(
        self, positions: FloatArray, noises: FloatArray, appearances: FloatArray
    ) -> tuple[IntArray, IntArray]:
        """Rows of tracks and their detections. Confirmed tracks choose first."""
        means, covariances = self._tracks["mean"][:, :2], self._tracks["covariance"][:, :2, :2]
        distances, areas = mahalanobis(means, covariances, positions, noises)
        # The log of how much likelier a detection is from this track than from a newcomer.
        gains = -distances / 2 - np.log(areas * self._newcomer_density)
        gains -= appearance.mismatches(self._tracks["appearance"], appearances)
        gains[(distances > GATE) | (gains < 0)] = 0.0
        pairs = []
        tentative = self._tracks["id"] == _TENTATIVE
        for choosing in (~tentative, tentative):
            offered = gains * choosing[:, None]
            rows, columns = assign(-offered)
            made = offered[rows, columns] > 0
            pairs.append([rows[made], columns[made]])
            gains[:, columns[made]] = 0.0
        rows, columns = np.hstack(pairs)
        return rows, columns

    def _correct(
        self, rows: IntArray, positions: FloatArray, noises: FloatArray, appearances: FloatArray
    ) -> None:
        tracks = self._tracks[rows]
        covariances = tracks["covariance"]
        gains = covariances[:, :, :2] @ np.linalg.inv(covariances[:, :2, :2] + noises)
        tracks["mean"] += (gains @ (positions - tracks["mean"][:, :2])[..., None])[..., 0]
        covariances = covariances - gains @ covariances[:, :2]
        tracks["covariance"] = (covariances + covariances.transpose(0, 2, 1)) / 2
        ages = np.minimum(self._time - tracks["born"], appearance.MEMORY) + 1e-9
        shares = np.minimum((self._time - tracks["seen"]) / ages, 0.2)[:, None]
        tracks["appearance"] += shares * np.nan_to_num(appearances - tracks["appearance"])
        tracks["seen"], tracks["missed"] = self._time, 0.0
        self._tracks[rows] = tracks

    def _begin(
        self,
        positions: FloatArray,
        noises: FloatArray,
        appearances: FloatArray | float,
        ids: IntArray,
    ) -> None:
        new = np.zeros(len(positions), _TRACK)
        new["id"], new["born"], new["seen"] = ids, self._time, self._time
        new["mean"][:, :2], new["appearance"] = positions, appearances
        new["covariance"][:, :2, :2] = noises
        new["covariance"][:, 2:, 2:] = self._motion.velocity_sigma**2 * np.eye(2)
        self._tracks = np.concatenate([self._tracks, new])
        self._next_id = max(self._next_id, int(ids.max(initial=-1)) + 1)

    def _confirm_and_delete(self, searched_time: FloatArray) -> None:
        tracks = self._tracks
        unseen = tracks["seen"] < self._time
        tracks["missed"] += searched_time * unseen
        proven = tracks["seen"] - tracks["born"] >= self._confirm_time
        confirmed = np.flatnonzero((tracks["id"] == _TENTATIVE) & proven)
        tracks["id"][confirmed] = self._next_id + np.arange(len(confirmed))
        self._next_id += len(confirmed)

        patience = np.where(tracks["id"] == _TENTATIVE, self._confirm_time, self._delete_time)
        variances = (tracks["covariance"][:, 0, 0] + tracks["covariance"][:, 1, 1]) / 2
        lost = (tracks["missed"] > patience) | (variances > self._vaguest**2)
        if self._walls.closed:
            self._walls.reflect(tracks["mean"].T)
        else:
            lost |= ~self._walls.room.contains(tracks["mean"][:, :2])
        self._tracks = tracks[~(lost & unseen)]


def mahalanobis(
    means: FloatArray, covariances: FloatArray, positions: FloatArray, noises: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Squared distances of m estimates to n detections, and 1 / peak density [m^2], (m, n)."""
    x, y = np.moveaxis(positions - means[:, None], -1, 0)
    spreads = covariances[:, None] + noises
    xx, xy, yy = spreads[..., 0, 0], spreads[..., 0, 1], spreads[..., 1, 1]
    determinants = xx * yy - xy**2
    distances = (yy * x**2 - 2 * xy * x * y + xx * y**2) / determinants
    return distances, 2 * math.pi * np.sqrt(determinants)
