"""Starts fleets and flies legs for the vehicle tests."""

from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from perception.box import Box
from sim.settings import Wind
from sim.vehicles.aviary import AviaryFleet
from sim.vehicles.bullet import BulletFleet
from sim.vehicles.fleet import FleetSetup

CALM = Wind()
DIRECTIONS = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])

needs_aviary = pytest.mark.skipif(
    find_spec("gym_pybullet_drones") is None, reason="needs requirements-aviary-test.txt"
)
each_vehicle = pytest.mark.parametrize(
    "vehicle", [BulletFleet, pytest.param(AviaryFleet, marks=needs_aviary)]
)


def stack(count, step=0.75):
    """Stations above one another."""
    return np.outer(3.0 + step * np.arange(count), [0, 0, 1])


@contextmanager
def flying(fleet, stations, wind=CALM, seed=0):
    setup = FleetSetup(
        np.array(stations, dtype=float), Box.square(10), wind, np.random.default_rng(seed), Path()
    )
    with closing(fleet):
        fleet.start(setup)
        yield fleet


def fly_leg(fleet, moves, duration=3.0):
    """The largest distance from the leg [m], and the last state."""
    legs = fleet.follow(fleet.stations() + moves, duration)
    times = legs.start_time + np.linspace(0, duration, 21)[1:]
    states = [fleet.advance(time) for time in times]
    errors = [np.linalg.norm(s.positions - legs.at(s.time).positions, axis=1) for s in states]
    return np.max(errors), states[-1]
