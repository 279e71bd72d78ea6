"""Weighs what a leg would see against what is believed of its risk."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy import sparse

from perception.arrays import FloatArray
from planning import Candidates
from planning.arrays import SparseArray
from planning.geometry.moves import EDGE


class Risk(Protocol):
    """What the team believes of the danger of the ground."""

    def along(
        self, starts: FloatArray, ends: FloatArray, shares: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """For legs (k, 2) [m], two chances.

        (k, shares) that the camera is off by each share of the length; (k,) that the drone is lost.
        """


def prospects(
    legs: Candidates, flown: FloatArray, risk: Risk, rounds_left: int
) -> tuple[FloatArray, FloatArray]:
    """The chance that each leg's camera works, (legs, frames), and the leg's later cost [rounds].

    A lost drone costs every round that is left, and an end in danger the next one. Costs count
    from each drone's safest leg.
    """
    off, lost = risk.along(legs.starts, legs.ends, flown)
    stranded = risk.along(legs.ends, legs.ends, flown[:1])[0][:, 0]
    cost = lost * rounds_left + (1 - lost) * stranded * min(rounds_left, 1)
    least = np.full(legs.owners.max() + 1, np.inf)
    np.minimum.at(least, legs.owners, cost)
    return 1 - off, cost - least[legs.owners]


def affordable(legs: Candidates, working: FloatArray, cost: FloatArray) -> Candidates:
    """Without the legs that cost a camera more time later than they give it now."""
    kept = cost <= working.mean(axis=1)
    names = tuple(name for name, keep in zip(legs.names, kept, strict=True) if keep)
    return replace(
        legs, owners=legs.owners[kept], names=names, starts=legs.starts[kept], ends=legs.ends[kept]
    )


def surviving_frames(
    frames: SparseArray,
    legs: Candidates,
    flown: FloatArray,
    paths: FloatArray,
    footprint: float,
    working: FloatArray,
    rng: np.random.Generator,
) -> SparseArray:
    """`frames`, as `planning.cover_paths` gives it, less those in which the camera has failed.

    Each sample path of the forecast becomes a sample of each drone's luck too. A sum over the paths
    then averages over the failures, whatever the objective, and stays submodular.
    """
    pairs = sparse.coo_array(frames, copy=True)
    at_risk = np.flatnonzero(working[pairs.row, -1] < 1)
    rows, columns = pairs.row[at_risk], pairs.col[at_risk]
    # A drone's legs share their draws, so that luck does not choose between them.
    drawn, which = np.unique(legs.owners[rows] * len(paths) + columns, return_inverse=True)
    luck, counts = rng.random(len(drawn))[which], np.zeros(len(rows))
    for frame, share in enumerate(flown):
        cameras = legs.starts + share * (legs.ends - legs.starts)
        near = np.abs(paths[columns, frame] - cameras[rows]) <= footprint / 2 + EDGE
        counts += near[:, 0] & near[:, 1] & (luck < working[rows, frame])
    pairs.data[at_risk] = counts
    pairs.eliminate_zeros()
    return sparse.csr_array(pairs)
