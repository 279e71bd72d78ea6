"""The PHD filter's update for one look.

Vo and Ma, "The Gaussian Mixture Probability Hypothesis Density Filter", 2006:

    v'(x) = (1 - p(x)) v(x) + sum over z of  p g(z|x) v(x) / (clutter + integral of p g(z|.) v)

Here p(x) is 0 outside the searched ground, and the terms of each z are merged into one kernel.

That rule forgets that the kernels of one detection are one target. It then counts a target twice
when it is seen beside the searched ground, and drops it at the first miss. So those kernels can be
updated as one Bernoulli target instead, as in the measurement-oriented filter of Williams,
"Marginal Multi-Bernoulli Filters", 2015.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from perception.arrays import BoolArray, FloatArray, IntArray
from perception.detector import Detections
from perception.ranges import require_between, require_positive
from perception.trackers.phd.association import unclaimed
from perception.trackers.phd.mixture import Flow, Mixture, join, kernels, merged
from perception.trackers.sampling import VARIANCE_FLOOR

GATE = 6.0  # [standard deviations] beyond which a kernel cannot explain a detection
FEW_PAIRS = 20_000  # up to here, measuring every distance is quicker than a tree
SUREST = 0.999  # that a target exists, so that misses can still remove it
CLEAR = 2.0  # [standard deviations] inside the searched ground, for a miss to count
BESIDE = 4.0  # [standard deviations] from a detection
_CORNERS = CLEAR * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])[:, None]


@dataclass(frozen=True)
class Sensor:
    detection_probability: float  # of a target on searched ground
    clutter_density: float  # false alarms in one look [1/m^2]
    newcomer_density: float  # targets that the intensity does not hold [1/m^2]

    def __post_init__(self) -> None:
        require_between(0.01, 1.0, detection_probability=self.detection_probability)
        require_positive(clutter_density=self.clutter_density)
        require_between(0.0, 1e3, newcomer_density=self.newcomer_density)


def correct(
    mixture: Mixture, look: Detections, sensor: Sensor, flow: Flow, bernoulli: bool = False
) -> Mixture:
    """Thin the mixture in place on the searched ground, and return a kernel for each detection.

    `flow` is the velocity that a newcomer would have at each detection. With `bernoulli`, the
    kernels of each origin are at most one target.
    """
    count, chance = len(look.positions), sensor.detection_probability
    noises = look.covariances.diagonal(axis1=1, axis2=2).T + VARIANCE_FLOOR
    newcomers = kernels(look.positions.T, noises, flow, sensor.newcomer_density)
    terms, detections, beside = _terms(mixture, look, noises)
    looked = look.searched.contains(mixture.states[:2].T)
    if bernoulli:
        _spare_the_edge(mixture, looked, look)
        # A detection shows that the ground beside it was searched, whatever the look says.
        looked[beside[mixture.origins[beside] >= 0]] = True
        _associate(mixture, looked, terms, detections, count, sensor)
    mixture.weights[looked] *= 1 - chance
    if not count:
        return newcomers
    found = merged(join(terms, newcomers), np.concatenate([detections, np.arange(count)]), count)
    explained = chance * found.weights
    found.weights[:] = explained / (sensor.clutter_density + explained)
    return found


def _spare_the_edge(mixture: Mixture, looked: BoolArray, look: Detections) -> None:
    """A known target that may just have stepped outside has not been missed."""
    known = np.flatnonzero(looked & (mixture.origins >= 0))
    corners = mixture.states[:2, known].T + _CORNERS * np.sqrt(mixture.spreads[0][:, known].T)
    looked[known] = look.searched.contains(corners).all(axis=0)


def _associate(
    mixture: Mixture,
    looked: BoolArray,
    terms: Mixture,
    detections: IntArray,
    count: int,
    sensor: Sensor,
) -> None:
    """Scale the weights of known targets, in place, so that the PHD rule gives their marginals."""
    chance, owners = sensor.detection_probability, mixture.owners
    totals = np.bincount(owners, mixture.weights, 1)
    exposed = np.bincount(owners, mixture.weights * looked, 1) / np.maximum(totals, 1.0)
    missed = 1 - SUREST * chance * exposed
    known = terms.origins >= 0
    strangers = np.bincount(detections, terms.weights * ~known, count) + sensor.newcomer_density
    others = sensor.clutter_density + chance * strangers

    pairs, which = np.unique(terms.owners[known] * count + detections[known], return_inverse=True)
    targets, seen = np.divmod(pairs, max(count, 1))
    odds = chance * np.bincount(which, terms.weights[known]) / (missed[targets] * others[seen])
    free = unclaimed(targets, seen, odds)
    terms.weights[known] *= (free / missed[targets])[which]
    offers = odds * free
    taken = np.bincount(targets, offers / (1 + np.bincount(seen, offers)[seen]), len(totals))
    scales = np.maximum(1 - taken, 0.0) / (missed * np.maximum(totals, 1.0))
    scales[0] = 1.0
    mixture.weights[:] *= scales[owners]


def _terms(
    mixture: Mixture, look: Detections, noises: FloatArray
) -> tuple[Mixture, IntArray, IntArray]:
    """Each kernel, updated and weighed by each detection near it.

    Also the row of each term's detection, and the kernels that lie beside a detection.
    """
    if not len(look.positions):
        return mixture.take(np.arange(0)), np.arange(0), np.arange(0)
    measured = look.positions.T
    sources, detections = _pairs(mixture, look.positions, float(noises.max()))
    terms = mixture.take(sources)
    xx, xv, vv = terms.spreads
    noise = noises[:, detections]
    innovation, variance = measured[:, detections] - terms.states[:2], xx + noise
    pull = innovation / variance
    squares = (innovation * pull).sum(axis=0)
    terms.weights[:] *= np.exp(-squares / 2)
    terms.weights[:] /= 2 * np.pi * np.sqrt(variance[0] * variance[1])
    terms.states[:2] += xx * pull
    terms.states[2:] += xv * pull
    vv -= xv**2 / variance
    terms.spreads[:2] *= noise / variance
    return terms, detections, sources[squares < BESIDE**2]


def _pairs(mixture: Mixture, positions: FloatArray, noise: float) -> tuple[IntArray, IntArray]:
    """Each kernel and detection that are within the gate of each other."""
    gate = GATE * np.sqrt(mixture.spreads[0].max(initial=0.0) + noise)
    low, high = positions.min(axis=0) - gate, positions.max(axis=0) + gate
    x, y = mixture.states[:2]
    near = np.flatnonzero((x > low[0]) & (x < high[0]) & (y > low[1]) & (y < high[1]))
    x, y = x[near], y[near]
    if len(near) * len(positions) <= FEW_PAIRS:
        squares = (x - positions[:, :1]) ** 2 + (y - positions[:, 1:]) ** 2
        detections, sources = np.nonzero(squares <= gate**2)
        return near[sources], detections
    tree = KDTree(np.column_stack([x, y]))
    pairs = tree.sparse_distance_matrix(KDTree(positions), gate, output_type="ndarray")
    return near[pairs["i"]], pairs["j"]
