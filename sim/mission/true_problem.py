"""The round's problem on the targets' true future paths, for an omniscient attacker."""

from __future__ import annotations

import copy

import numpy as np

import planning
from perception.box import Box
from sim.coverage import cover
from sim.mission.decision import enters
from sim.mission.mission import Mission
from sim.vehicles.legs import progress


def true_problem(
    mission: Mission, candidates: planning.Candidates, chosen: list[int], now: float, alpha: int
) -> planning.Problem:
    """Plays the round on a copy of the targets, which may react to the `chosen` trajectories."""
    settings = mission.settings
    motion, footprint = copy.deepcopy(mission.targets), settings.camera.footprint
    flown = progress(settings.frame_times / settings.leg.duration)
    starts, ends = candidates.starts[chosen], candidates.ends[chosen]
    states = [
        motion.advance(
            now + offset, [Box.square(footprint, at) for at in starts + share * (ends - starts)]
        )
        for offset, share in zip(settings.frame_times, flown, strict=True)
    ]
    ids = np.unique(np.concatenate([state.ids for state in states]))
    paths = np.full((len(ids), len(states), 2), np.nan)
    for frame, state in enumerate(states):
        paths[np.searchsorted(ids, state.ids), frame] = state.positions
    paths = paths[~enters(paths, settings.camera.fixed_footprints)]
    seen = cover(candidates, flown, paths, footprint).sign()
    return planning.Problem(planning.ExpectedDetections(seen), candidates.owners, alpha)
