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

# test_formatting.py holds the twin of sim.recording, which no Simulation calls.
PACKAGES = ["perception.trackers", "sim.coverage", "sim.vehicles", "sim.world", "sim.world.targets"]
MISSIONS = [
    [*FAST, "+attack=worst_case", "rounds=3", "sensing.sigma=0.02", "tracker.speed=0.01"],
    [*FAST, "+attack=occlusion", "rounds=2", "tracker=particle", "targets.departure_rate=0.3"],
    [*FAST, "rounds=1", "targets.count=0"],
    ["sensing=geometric", "+attack=crash", "attack.first_round=1", "rounds=1", "wind.gust=0.5"],
    ["sensing=geometric", "rounds=1", "vehicle.airframe=x500", "team.altitude_step=1.5"],
]
# Where a kernel fills only the start of an argument: that part, by the argument's place.
FILLED = {
    "fuse_labels": lambda count, _: dict.fromkeys([0, 1, 2], np.s_[:count]),
    "sight_targets": lambda count, _: {10: np.s_[:, :count]},
    "count_frames": lambda count, _: dict.fromkeys([3, 4], np.s_[:count]),
    "merge_paths": lambda count, given: {0: np.s_[: given[1][-1]], 2: np.s_[:count]},
}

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
                filled = FILLED.get(function.__name__, lambda *_: {})(result, arguments)
                for place, (ours, theirs) in enumerate(zip(others, arguments, strict=True)):
                    if isinstance(ours, np.ndarray):
                        part = filled.get(place, ...)
                        np.testing.assert_allclose(ours[part], theirs[part], rtol=1e-7, atol=1e-12)
                    elif isinstance(ours, np.random.Generator):
                        assert ours.bit_generator.state == theirs.bit_generator.state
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
