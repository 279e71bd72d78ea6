"""Interpolation, clock offsets and landing spots."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from perception.box import Box
from sim.vehicles.legs import Legs, Setpoints
from sim.vehicles.mavlink.drag import Drag
from sim.vehicles.mavlink.fence import Fence, landing_spots
from sim.vehicles.mavlink.telemetry import ClockSync, Series

FENCE = Fence.around(Box.square(10), np.array([3.0, 9.0]))


def test_a_cubic_is_recovered_from_samples_in_any_order():
    rng, series = np.random.default_rng(0), Series()
    curve = np.polynomial.Polynomial(rng.normal(size=4))
    for time in [1.0, *rng.random(4), 0.0]:
        series.add(time, np.full(3, curve(time)), np.full(3, curve.deriv()(time)))
    for time in np.linspace(-1, 2, 31):
        assert series.at(time)[0] == pytest.approx(curve(np.clip(time, 0, 1)))


def test_angles_take_the_short_way_round():
    series = Series(angular=True)
    series.add(0.0, np.full(3, 3.0), np.zeros(3))
    series.add(1.0, np.full(3, -3.0), np.zeros(3))
    assert series.at(0.5)[0] == pytest.approx(np.pi)


@pytest.mark.parametrize("speed", [1.0, 0.99, 1.01])
def test_stamps_are_placed_despite_latency_jitter_and_drift(speed):
    rng, sync = np.random.default_rng(0), ClockSync()
    sync.add_round_trip(0.6)
    for sent in np.arange(100, 160, 0.05):
        placed = sync.local_time((sent - 93) * speed, sent + 0.3 + rng.uniform(0, 0.05))
        assert placed == pytest.approx(sent, abs=0.05 if sent < 101 else 0.04)


@pytest.mark.parametrize("speed", [0.5, 0.85])
def test_a_slow_clock_is_measured_and_its_stamps_are_placed(speed):
    rng, sync = np.random.default_rng(0), ClockSync()
    for sent in np.arange(0, 10, 0.025):
        placed = sync.local_time(sent * speed, sent + rng.uniform(0, 0.03))
    assert sync.speed == pytest.approx(speed, abs=0.01) and placed == pytest.approx(sent, abs=0.02)


@pytest.mark.parametrize("rate", [0.0, 1.0])
def test_drag_is_learnt_and_offset_under_px4s_gains(rate):
    drag, position, velocity, integral = Drag(), *np.zeros((3, 3))
    for number in range(4):
        ends = np.array([[0.0, 0, 0], [12, 0, 0]])[:: (-1) ** number]
        leg, errors = Legs(*ends, 8.0 * number, 8.0), []
        for time in leg.start_time + np.arange(0, 8, 0.05):
            drag.learn(time, leg.at(time), position)
            wanted = drag.offset(leg.at(time))
            slip = wanted.velocities + 0.95 * (wanted.positions - position) - velocity
            errors.append(abs(wanted.positions - position)[0])
            integral += 0.4 * slip * 0.05
            velocity += (wanted.accelerations + 1.8 * slip + integral - rate * velocity) * 0.05
            position += velocity * 0.05
    assert drag.rate == pytest.approx(rate, abs=0.15) and max(errors) < 0.3


def test_the_fence_stops_only_the_axis_that_crosses_it():
    confined = FENCE.confine(Setpoints(np.array([6.0, 1.0, 4.0]), np.ones(3), np.ones(3)))
    assert confined.positions.tolist() == [5, 1, 4]
    assert confined.velocities.tolist() == confined.accelerations.tolist() == [0, 1, 1]
    assert FENCE.excess(np.array([8.0, 0.0, 13.0])) == 5


@pytest.mark.parametrize("seed", range(10))
def test_landing_spots_are_apart_and_inside(seed):
    places = np.random.default_rng(seed).choice([2.0, 4.7, 5.0], (8, 2))
    positions = np.column_stack([places, 3 + 0.75 * np.arange(8)])
    spots = landing_spots(positions, FENCE)
    assert pdist(spots[:, :2]).min() >= 1 and FENCE.excess(spots) == 0
    assert (spots[:, 2] == positions[:, 2]).all() and (spots[0] == positions[0]).all()
