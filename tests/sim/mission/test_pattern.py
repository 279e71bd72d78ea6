"""The blind pattern, in missions."""

import numpy as np
import pytest

from sim.simulation import Simulation
from tests.support.runs import FAST


def choices(simulation, seed):
    simulation.reset(seed)
    return [simulation.step().choices for _ in range(6)]


def test_it_flies_the_same_whatever_the_targets_the_attack_and_the_seed():
    with Simulation(*FAST, "planner=pattern") as plain:
        first = choices(plain, 0)
        assert choices(plain, 1) == first
    with Simulation(*FAST, "planner=pattern", "+scenario=herds", "+attack=worst_case") as other:
        assert choices(other, 2) == first


@pytest.mark.parametrize(("size", "side", "rounds"), [(4, 10, 8), (1, 16, 40), (9, 24, 24)])
def test_it_sweeps_the_arena_without_doubling_up(size, side, rounds):
    overrides = f"team.size={size}", f"arena.size={side}", "alpha=0", "targets.count=0"
    inner = side / 2 - (0.6 if side == 10 else 2.4)  # legs that hang over a wall come far later
    axis = np.linspace(-inner, inner, 40) + 0.01
    ground = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 1, 2)
    swept = []
    with Simulation(*FAST, "planner=pattern", "camera.rate=1", "rounds=99", *overrides) as flown:
        ends = flown.reset().stations[:, :2]
        for _ in range(rounds):
            flown.step()
            starts, ends = ends, flown.situation.stations[:, :2]
            near = np.abs(ground - (starts + ends) / 2) < np.abs(ends - starts) / 2 + 1.5
            swept.append(near.all(axis=2).sum(axis=1))
    assert np.any(swept, axis=0).mean() > 0.98
    assert np.count_nonzero(swept) > 0.98 * np.sum(swept)
