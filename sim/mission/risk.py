"""Weighs what a leg would see against what the team believes of its risk."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from perception.arrays import FloatArray
from planning import Candidates
from planning.arrays import SparseArray
from planning.geometry.moves import EDGE
from sim.failures.base import Risk


def affordable(legs: Candidates, flown: FloatArray, risk: Risk, rounds_left: int) -> Candidates:
    """Without the legs that are expected to cost a camera more time later than they give it now.

    A lost drone costs every round that is left, and an end in danger the next one. Costs count
    from the drone's safest leg, which so always stays.
    """
    off, lost = risk.along(legs.starts, legs.ends, flown)
    stranded = risk.along(legs.ends, legs.ends, flown[:1])[0][:, 0]
    cost = lost * rounds_left + (1 - lost) * stranded * min(rounds_left, 1)  # [rounds]
    least = np.full(legs.owners.max() + 1, np.inf)
    np.minimum.at(least, legs.owners, cost)
    kept = cost - least[legs.owners] <= 1 - off.mean(axis=1)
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
    risk: Risk,
    rng: np.random.Generator,
) -> SparseArray:
    """`frames`, as `planning.cover_paths` gives it, less those in which the camera has failed.

    Each sample path of the forecast becomes a sample of each drone's luck too. A sum over the paths
    then averages over the failures, whatever the objective, and stays submodular.
    """
    off = risk.along(legs.starts, legs.ends, flown)[0]
    pairs = sparse.coo_array(frames)
    at_risk = np.flatnonzero(off[pairs.row, -1] > 0)
    rows, columns = pairs.row[at_risk], pairs.col[at_risk]
    # A drone's legs share their draws, so that luck does not choose between them.
    drawn, which = np.unique(legs.owners[rows] * len(paths) + columns, return_inverse=True)
    luck = rng.random(len(drawn))[which]
    counts = np.zeros(len(rows))
    for frame, share in enumerate(flown):
        cameras = legs.starts + share * (legs.ends - legs.starts)
        near = np.abs(paths[columns, frame] - cameras[rows]) <= footprint / 2 + EDGE
        counts += near[:, 0] & near[:, 1] & (luck >= off[rows, frame])
    pairs.data = pairs.data.copy()
    pairs.data[at_risk] = counts
    pairs.eliminate_zeros()
    return sparse.csr_array(pairs)
