"""Holds each C kernel to the NumPy function that defines it, on the calls of real missions."""

import copy
import importlib
import sys
from collections import Counter

import numpy as np
import pytest

from perception.trackers import kernels
from sim.simulation import Simulation
from tests.support.runs import FAST

PACKAGES = ["perception.trackers", "sim.vehicles", "sim.world", "sim.world.targets"]
MISSIONS = [
    [*FAST, "+attack=worst_case", "rounds=3", "sensing.sigma=0.02", "tracker.speed=0.01"],
    [*FAST, "+attack=occlusion", "rounds=2", "tracker=particle", "targets.departure_rate=0.3"],
    [*FAST, "rounds=1", "targets.count=0"],
    ["sensing=geometric", "+attack=crash", "attack.first_round=1", "rounds=1", "wind.gust=0.5"],
    ["sensing=geometric", "rounds=1", "vehicle.airframe=x500", "team.altitude_step=1.5"],
]

pytestmark = pytest.mark.skipif(
    not hasattr(kernels.move_samples, "__wrapped__"), reason="the C kernels are not built"
)


def test_each_twin_gives_what_numpy_gives(monkeypatch):
    twins = {
        name: twin
        for package in PACKAGES
        for name, twin in vars(importlib.import_module(f"{package}._kernels")).items()
        if not name.startswith("_") and name != "resample"  # test_ground.py has its rounding
    }
    compared = Counter()

    def both(function):
        def call(*arguments):
            others = copy.deepcopy(arguments)
            found = twins[function.__name__](*others)
            result = function.__wrapped__(*arguments)
            if found is not NotImplemented:
                compared[function.__name__] += 1
                assert found == (result or 0)
                rows = slice(result if function.__name__ == "fuse_sorted" else None)
                for ours, theirs in zip(others, arguments, strict=True):
                    if isinstance(ours, np.ndarray):
                        np.testing.assert_allclose(ours[rows], theirs[rows], rtol=1e-7, atol=1e-12)
            return result

        return call

    Simulation("sensing=geometric").close()  # so that every caller is loaded
    for module in [m for name, m in sys.modules.items() if name.startswith(("sim", "perception"))]:
        for name in twins.keys() & vars(module).keys():
            if hasattr(getattr(module, name), "__wrapped__"):
                monkeypatch.setattr(module, name, both(getattr(module, name)))
    for overrides in MISSIONS:
        with Simulation(*overrides) as simulation:
            simulation.reset()
            while not simulation.done:
                simulation.step()
    assert compared.keys() == twins.keys()


def test_arrays_that_a_twin_declines_go_to_numpy():
    for states in (np.ones((4, 6))[:, ::2], np.ones((4, 3), dtype=np.float32)):
        kernels.move_samples(states, np.ones(6), 2.0, 0.5, 1.0)
        assert states.tolist() == [[3.5] * 3] * 2 + [[1.5] * 3] * 2
    with pytest.raises(ValueError, match="reshape"):
        kernels.move_samples(np.ones((4, 3)), np.ones(5), 2.0, 0.5, 1.0)
