"""What both simulated vehicles promise."""

import re

import numpy as np
import pytest

from sim.errors import InputError, RunError
from sim.settings import Wind
from sim.vehicles.bullet import BulletFleet
from tests.support.flying import CALM, DIRECTIONS, each_vehicle, fly_leg, flying, stack


@each_vehicle
def test_flies_all_four_legs_and_settles_within_5_cm(vehicle):
    with flying(vehicle(), stack(4)) as fleet:
        error, arrived = fly_leg(fleet, 3 * DIRECTIONS)
        later = fleet.advance(5.0)
    assert error < 0.06
    for state in arrived, later:
        assert np.linalg.norm(state.positions - stack(4) - 3 * DIRECTIONS, axis=1).max() < 0.05
    assert np.abs(later.velocities).max() < 0.05


@each_vehicle
def test_frame_times_do_not_change_the_flight(vehicle):
    def end(times):
        with flying(vehicle(), stack(1), Wind((1.0, 0.0), gust=0.5)) as fleet:
            fleet.follow(stack(1) + DIRECTIONS[0], 2.0)
            return [fleet.advance(time) for time in [*times, 1.5]][-1].positions

    assert np.array_equal(end([]), end(np.sort(np.random.default_rng(0).uniform(0, 1.5, 40))))


@each_vehicle
def test_positions_move_on_between_physics_steps(vehicle):
    with flying(vehicle(), stack(1)) as fleet:
        fleet.follow(stack(1) + 3 * DIRECTIONS[0], 3.0)
        states = [fleet.advance(1.5 + 0.001 * k) for k in range(30)]
    speeds = np.diff([state.positions[0, 0] for state in states]) / 0.001
    assert speeds == pytest.approx(1.875, abs=0.1)


@each_vehicle
def test_a_cut_drone_falls_past_the_others_and_lies_still(vehicle):
    stations = stack(2) + np.array([480.0, -480.0, 0.0])
    with flying(vehicle(), stations) as fleet:
        fleet.cut_motors(1)
        assert fleet.advance(0.5).positions[1, 2] == pytest.approx(3.75 - 9.8 / 8, abs=0.06)
        fleet.advance(2.0)
        _, state = fly_leg(fleet, DIRECTIONS[0])
        assert np.array_equal(fleet.stations(), stations + np.array([[1, 0, 0], [0, 0, 0]]))
    assert state.available.tolist() == [True, False]
    assert 0 < state.positions[1, 2] < 0.07
    assert np.abs(state.velocities[1]).max() < 0.01


@each_vehicle
def test_a_collision_between_frames_ends_the_run(vehicle):
    with flying(vehicle(), [[-1.5, 0, 3], [0, 0, 5], [1.5, 0, 3]]) as fleet:
        fleet.follow(fleet.stations()[::-1], 3.0)
        with pytest.raises(RunError, match="Drones 0 and 2 collided"):
            fleet.advance(3.0)


@each_vehicle
def test_a_drone_that_cannot_keep_up_ends_the_run(vehicle):
    with flying(vehicle(), stack(2)) as fleet, pytest.raises(RunError, match="Drone 1 left"):
        fly_leg(fleet, np.array([[0, 0, 0], [20, 0, 0]]), 1.0)


@each_vehicle
def test_a_drone_leans_into_the_wind_before_the_clock_starts(vehicle):
    with flying(vehicle(), stack(1), Wind((0.0, 4.0))) as fleet:
        states = [fleet.advance(time) for time in np.linspace(0, 1, 49)]
    lean = np.mean([state.world_from_body[0, :2, 2] for state in states], axis=0)
    assert lean == pytest.approx([0, -4 * 0.206 / 9.8], abs=0.005)  # drag is 0.206 /s
    assert np.abs(states[0].positions - stack(1)).max() < 0.06


def complaint(fleet, *leg):
    with pytest.raises(InputError) as error:
        fleet.check(*leg)
    return str(error.value)


@each_vehicle
@pytest.mark.parametrize("length", [0.05, 0.5, 3.0, 20.0])
def test_the_fastest_leg_that_is_accepted_can_be_flown(vehicle, length):
    message = complaint(vehicle(), length, 0.1, CALM)
    assert message.startswith(f"leg.length={length:g} in leg.duration=0.1")
    duration = float(re.search(r"leg.duration=([\d.]+) or more", message)[1])
    vehicle().check(length, duration, CALM)
    with flying(vehicle(), stack(1)) as fleet:
        assert max(fly_leg(fleet, length * way, duration)[0] for way in DIRECTIONS[:3]) < 0.25


@each_vehicle
@pytest.mark.parametrize("gust_share", [0.0, 0.5])
def test_the_strongest_wind_that_is_accepted_can_be_flown(vehicle, gust_share):
    message = complaint(vehicle(), 3.0, 3.0, Wind((0.0, -40.0)))
    assert message.startswith("wind.steady=[0, -40]")
    most = float(re.search(r"to ([\d.]+) m/s", message)[1])
    wind = Wind((most * (1 - 2 * gust_share), 0.0), most * gust_share)
    vehicle().check(3.0, 3.0, wind)
    with flying(vehicle(), stack(1), wind) as fleet:
        assert max(fly_leg(fleet, 3 * way)[0] for way in DIRECTIONS[:2]) < 0.25


@each_vehicle
def test_closing_is_safe_at_any_point(vehicle):
    vehicle().close()
    with flying(vehicle(), stack(1)) as other:
        with flying(vehicle(), stack(1)) as fleet:
            fleet.close()
        assert other.advance(0.5).positions == pytest.approx(stack(1), abs=0.01)


def test_the_seed_decides_the_gusts():
    def hover(seed):
        with flying(BulletFleet(), stack(1), Wind(gust=1.0), seed) as fleet:
            return fleet.advance(1.0).positions.tolist()

    assert hover(1) == hover(1) != hover(2)


def test_the_largest_team_flies_at_the_closest_altitudes():
    with flying(BulletFleet(), stack(256, 0.15)) as fleet:
        error, _ = fly_leg(fleet, np.tile(DIRECTIONS, (64, 1)), 1.5)
    assert error < 0.1


def test_a_lower_limit_refuses_the_default_leg():
    BulletFleet().check(3.0, 3.0, CALM)
    assert "too fast" in complaint(BulletFleet(max_speed=1.5), 3.0, 3.0, CALM)
    assert "too fast" in complaint(BulletFleet(max_tilt=0.15), 3.0, 3.0, CALM)
