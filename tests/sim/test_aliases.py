import importlib

import pytest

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
