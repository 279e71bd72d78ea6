"""What each robot's moves cover on the globe, where every robot has a north of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

import planning
from planning.arrays import FloatArray
from sim.tables.geodesy import earth_centred, offsets


def cover_places(
    candidates: planning.Candidates,
    robots: FloatArray,
    targets: FloatArray,
    footprint: float,
    sigmas: FloatArray,
    reaches: FloatArray,
) -> sparse.csr_array:
    """As `planning.cover_points`, for robots (n, 2) and targets (m, 2) in degrees.

    `reaches`, (m,) [m], say how far a robot may be from each target, along either axis, to see it.
    """
    near = KDTree(earth_centred(robots)).query_ball_point(earth_centred(targets), 1.5 * reaches)
    seers = np.array([robot for robots_near in near for robot in robots_near], dtype=int)
    seen = np.repeat(np.arange(len(targets)), [len(robots_near) for robots_near in near])
    # Each robot gets a patch of a plane to itself, with a copy of each target in its reach.
    side = int(np.ceil(np.sqrt(len(robots))))
    patches = 4 * reaches.max() * np.column_stack(np.divmod(np.arange(len(robots)), side))
    starts = patches[candidates.owners]
    candidates = replace(
        candidates, starts=starts, ends=starts + candidates.ends - candidates.starts
    )
    if not len(seen):
        return sparse.csr_array((len(candidates.owners), len(targets)))
    copies = patches[seers] + offsets(robots[seers], targets[seen])
    p = planning.cover_points(candidates, copies, footprint, sigmas[seen]).tocoo()
    return sparse.csr_array((p.data, (p.row, seen[p.col])), shape=(p.shape[0], len(targets)))
