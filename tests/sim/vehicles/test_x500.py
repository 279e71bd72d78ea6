from contextlib import closing

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from sim.errors import InputError, RunError
from sim.settings import Wind
from sim.vehicles.airframes import X500
from sim.vehicles.bodies import Bodies
from sim.vehicles.bullet import BulletFleet
from sim.vehicles.motors import Motors
from tests.support.flying import CALM, DIRECTIONS, fly_leg, flying, stack


def test_full_throttle_gives_the_published_thrust():
    with closing(Bodies(np.array([[0.0, 0.0, 5.0]]), X500)) as bodies:
        bodies.drive(np.full((1, 4), 1e6))
        bodies.step(240)
        climb = bodies.state().velocities[0, 2]
    assert climb == pytest.approx(4 * 8.54858e-6 * 1000**2 / 2.0643 - 9.8, rel=1e-3)


@pytest.mark.parametrize(("wanted", "lag"), [(9000.0, 0.0125), (1000.0, 0.025)])
def test_motors_lag_as_the_differential_equation_says(wanted, lag):
    motors = Motors(*X500.motor_lag)
    motors.follow(np.full((1, 4), 5000.0))
    means = [motors.follow(np.full((1, 4), wanted))[0, 0] for _ in range(3)]
    times = np.arange(4) / 48
    solved = solve_ivp(
        lambda _, y: [(wanted - y[0]) / lag, y[0]],
        times[[0, -1]],
        [5000, 0],
        t_eval=times,
        rtol=1e-8,
    )
    assert means == pytest.approx(48 * np.diff(solved.y[1]), rel=1e-4)


@pytest.mark.parametrize(
    ("length", "wind"), [(0.5, CALM), (40.0, CALM), (40.0, Wind((5.0, 0), 2.0))]
)
def test_the_fastest_leg_that_is_accepted_can_be_flown(length, wind):
    fleet = BulletFleet(airframe="x500")
    duration = fleet.envelope.least_duration(length, 0.1, wind.steady[0] + 2 * wind.gust)
    fleet.check(length, duration, wind)
    with flying(fleet, stack(1), wind):
        assert max(fly_leg(fleet, length * way, duration)[0] for way in DIRECTIONS[:2]) < 0.25


def test_it_flies_legs_that_a_crazyflie_cannot():
    BulletFleet(airframe="x500").check(40.0, 7.5, CALM)
    with pytest.raises(InputError, match="too fast"):
        BulletFleet().check(40.0, 7.5, CALM)
    with pytest.raises(InputError, match=r"max_speed=12 is out of range: choose 0\.1 to 8\.3"):
        BulletFleet(max_speed=12)


def test_it_needs_more_room_than_a_crazyflie():
    with flying(BulletFleet(airframe="x500"), [[-2, 0.3, 3], [2, -0.3, 3.2]]) as fleet:
        fleet.follow(fleet.stations() + 4 * DIRECTIONS[:2], 4.0)
        with pytest.raises(RunError, match="collided"):
            fleet.advance(4.0)
