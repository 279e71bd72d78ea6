"""Algorithm 1 within cliques of the radio graph.

After Zhou, Tzoumas, Pappas and Tokekar, "Distributed Attack-Robust Submodular Maximization for
Multi-Robot Planning". The cliques are formed by a protocol of our own.
"""

from __future__ import annotations

import math

import numpy as np

from planning import checks
from planning.arrays import FloatArray, IntArray
from planning.conflicts import Draft
from planning.planners.base import Plan
from planning.planners.resilient import bait_then_greedy
from planning.problem import Problem


class Distributed:
    """Each clique plans alone, as if all `alpha` failures could strike it.

    Robots at most `radio_range` [m] apart hear each other; None is unlimited. A message goes
    from one robot to one other. Where trajectories conflict, the cliques choose in turn.
    """

    def __init__(self, radio_range: float | None = None) -> None:
        self._range = math.inf
        if radio_range not in (None, math.inf):
            self._range = checks.positive("radio_range", radio_range, or_zero=True)

    def plan(self, problem: Problem, rng: np.random.Generator) -> Plan:
        positions = problem.positions
        if positions is None:
            if self._range < math.inf:
                raise ValueError(
                    f"radio_range={self._range:g} needs the robots' places: "
                    "pass positions= to Problem."
                )
            positions = np.zeros((problem.robot_count, 2))
        cliques, messages = form_cliques(positions, self._range)
        chosen, evaluations = np.zeros(problem.robot_count, dtype=np.intp), len(problem.owners)
        draft = None if problem.conflicts is None else Draft(problem.conflicts)
        for clique in cliques:
            offered = np.concatenate([problem.options[robot] for robot in clique])
            chosen[clique], gains = bait_then_greedy(problem, offered, draft)
            evaluations += gains
            messages += len(clique) * (len(clique) - 1)  # each tells the others what it could see
        if problem.conflicts is not None:
            messages += _messages_across(problem.owners[problem.conflicts.pairs], cliques)
        return Plan(chosen, evaluations=evaluations, messages=messages)


def _messages_across(pairs: IntArray, cliques: list[IntArray]) -> int:
    """One each way between robots of different cliques whose trajectories may conflict."""
    clique_of = np.repeat(np.arange(len(cliques)), [len(clique) for clique in cliques])
    clique_of = clique_of[np.argsort(np.concatenate(cliques))]
    across = pairs[clique_of[pairs[:, 0]] != clique_of[pairs[:, 1]]]
    return 2 * len(np.unique(np.sort(across), axis=0))


def form_cliques(positions: FloatArray, radio_range: float) -> tuple[list[IntArray], int]:
    """Groups, each in rising order, whose members all hear each other; and the messages sent.

    Each robot tells its neighbours its position, then how many it heard. More neighbours rank
    higher, then a lower number. In rounds, each robot that outranks its undecided neighbours
    invites a clique of them, and each observer accepts its highest host. Every robot tells its
    neighbours when it has joined.
    """
    count = len(positions)
    if np.hypot(*np.ptp(positions, axis=0)) <= radio_range:  # spares listing every pair
        return [np.arange(count)], 3 * count * (count - 1) + count - 1
    from scipy.spatial import KDTree  # slow to import

    pairs = KDTree(positions).query_pairs(radio_range, output_type="ndarray")
    heard = np.bincount(pairs.ravel(), minlength=count)
    rank = np.argsort(np.argsort(-heard, kind="stable"))  # 0 is the highest
    highers, lowers = np.where(rank[pairs[:, 0]] < rank[pairs[:, 1]], pairs.T, pairs.T[::-1])
    cliques, messages = [], 3 * int(heard.sum())
    undecided = np.ones(count, dtype=bool)
    while undecided.any():
        hosts = np.setdiff1d(np.flatnonzero(undecided), lowers)
        for host in hosts[np.argsort(rank[hosts])]:
            observers = _observers(positions, host, np.sort(lowers[highers == host]), radio_range)
            messages += len(observers)
            clique = np.sort([host, *(observer for observer in observers if undecided[observer])])
            undecided[clique] = False
            cliques.append(clique)
        open_links = undecided[highers] & undecided[lowers]
        highers, lowers = highers[open_links], lowers[open_links]
    return cliques, messages


def _observers(positions: FloatArray, host: int, near: IntArray, radio_range: float) -> list[int]:
    """Nearest first, each neighbour that hears all those already picked."""
    near = near[np.argsort(np.hypot(*(positions[near] - positions[host]).T), kind="stable")]
    observers = []
    while len(near):
        observers.append(int(near[0]))
        near = near[1:][np.hypot(*(positions[near[1:]] - positions[near[0]]).T) <= radio_range]
    return observers
