import importlib

import numpy as np
import pytest

from perception import Box, Prior
from perception.trackers.fusion import Sightings, prior_sightings
from perception.trackers.motion import advance, roll_out
from perception.trackers.phd.census import Census
from perception.trackers.walls import Walls
from planning import planners
from planning.search.incumbent import Incumbent
from sim import aliases
from sim.failures.scripted import Scripted


def test_every_old_name_is_the_object_that_it_points_to():
    for module, names in aliases.MOVED_NAMES.items():
        for old, new in names.items():
            home, _, name = new.rpartition(".")
            present = getattr(importlib.import_module(home), name)
            assert getattr(importlib.import_module(module), old) is present


def test_old_modules_import_and_still_lack_what_they_lacked():
    for module in aliases.MOVED_MODULES:
        with pytest.raises(AttributeError, match="nonsense"):
            _ = importlib.import_module(module).nonsense


def test_a_renamed_argument_answers_to_its_old_keyword():
    assert Scripted([]).outages(opening=None, rng=None) == []


def test_the_planning_package_keeps_its_old_modules():
    from planning.planners.greedy import Resilient
    from planning.search.ledger import Ledger

    assert (Resilient, Ledger) == (planners.Resilient, Incumbent)


def test_a_tracker_may_still_move_its_samples_with_its_own_step():
    def step(states, dt, rng):
        states[:2] += dt * states[2:]

    prior = Prior(Box(-1, -1, 1, 1), np.array([7]), np.zeros((1, 2)), 0.1, True)
    walls, states = Walls(prior, 0.0), np.array([[0.0], [0.0], [1.0], [0.0]])
    paths = roll_out(states, np.array([0.5, 1.5]), step=step, walls=walls, rng=None)
    assert paths[0].tolist() == [[0.5, 0.0], [0.5, 0.0]]  # back from the wall
    assert advance(states, 1.5, step, walls, None).tolist() == [True]
    assert isinstance(prior_sightings(prior), Sightings)
    assert Census().revise(unseen_searched=2.0, discovered=6.0) == 2.0
