from contextlib import closing

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from sim.settings import Wind
from sim.vehicles import crazyflie as cf
from sim.vehicles.air import Air
from sim.vehicles.bodies import REST_HEIGHT, Bodies
from sim.vehicles.controller import Controller
from sim.vehicles.kinematics import Kinematics


def test_rotations_agree_with_scipy():
    rows = np.random.default_rng(0).normal(size=(20, 13))
    rotations = Rotation.from_quat(rows[:, 3:7])
    rows[:, 3:7] = rotations.as_quat()
    assert np.allclose(Kinematics.from_rows(rows).world_from_body, rotations.as_matrix())


@pytest.mark.parametrize(
    ("rpm", "lift"), [(-5000.0, 0.0), (0.0, 0.0), (cf.HOVER_RPM, 1.0), (1e6, 2.25)]
)
def test_thrust_is_between_nothing_and_2_25_weights(rpm, lift):
    with closing(Bodies(np.array([[0.0, 0.0, 5.0]]))) as bodies:
        bodies.drive(np.full((1, 4), rpm))
        bodies.step(1)
        assert bodies.state().velocities[0] * 240 == pytest.approx([0, 0, 9.8 * (lift - 1)])


@pytest.mark.parametrize(
    ("faster", "axis"), [([2, 3], [1, 0, 0]), ([1, 2], [0, 1, 0]), ([1, 3], [0, 0, 1])]
)
def test_pairs_of_rotors_roll_pitch_and_yaw(faster, axis):
    rpm = np.full((1, 4), cf.HOVER_RPM)
    rpm[0, faster] *= 1.01
    with closing(Bodies(np.array([[0.0, 0.0, 5.0]]))) as bodies:
        bodies.drive(rpm)
        bodies.step()
        spin = bodies.state().angular_velocities[0]
    assert spin / np.linalg.norm(spin) == pytest.approx(axis, abs=1e-6)


def steer(bodies, controller, goal, seconds, running=True):
    states = []
    for _ in range(seconds * cf.CONTROL_RATE):
        rpm = controller.rpm(bodies.state(), np.array([goal]), running=np.array([running]))
        bodies.drive(rpm)
        bodies.step()
        states.append(bodies.state())
    return Kinematics(*(np.concatenate(field) for field in zip(*states, strict=True)))


def test_waits_on_the_ground_takes_off_and_lands():
    with closing(Bodies(np.array([[0.0, 0.0, REST_HEIGHT]]))) as bodies:
        controller = Controller(1)
        for goal, running, expected in 2 * [
            ([1.0, 0.0, 2.0], False, [0, 0, REST_HEIGHT]),
            ([0.0, 0.0, 2.0], True, [0, 0, 2]),
            ([0.0, 0.0, -0.3], True, [0, 0, REST_HEIGHT]),
        ]:
            path = steer(bodies, controller, goal, 4, running)
            assert path.positions[-1] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_far_set_points_keep_to_the_speed_and_tilt_limits(seed):
    rng = np.random.default_rng(seed)
    with closing(Bodies(np.array([[0.0, 0.0, 50.0]]))) as bodies:
        controller = Controller(1, max_speed=2.0, max_tilt=0.4)
        for goal in rng.normal(0, 1e4, (4, 3)):
            path = steer(bodies, controller, goal, 3)
            assert np.arccos(path.world_from_body[:, 2, 2].min()) < 0.4 * 1.1
            assert np.linalg.norm(path.velocities, axis=1).max() < 2.0 * 1.2
            way = goal - path.positions[-1]
            assert path.velocities[-1] == pytest.approx(2 * way / np.linalg.norm(way), abs=0.02)


def test_recovers_from_a_tumble():
    with closing(Bodies(np.array([[0.0, 0.0, 20.0]]))) as bodies:
        bodies.drive(cf.HOVER_RPM * np.array([[0.9, 1.05, 1.0, 1.1]]))
        bodies.step(60)
        assert bodies.state().world_from_body[0, 2, 2] < 0.6
        path = steer(bodies, Controller(1), [0.0, 0.0, 20.0], 5)
    assert path.positions[-1] == pytest.approx([0, 0, 20], abs=0.01)
    assert np.allclose(path.world_from_body[-1], np.eye(3), atol=0.01)


def test_gusts_have_their_mean_spread_and_correlation_time():
    air = Air(Wind((2.0, -1.0), gust=0.5, gust_time=2.0), 5000, 0.1, np.random.default_rng(0))
    first, *_, last = (air.blow() for _ in range(21))
    assert last.mean(axis=0) == pytest.approx([2, -1, 0], abs=0.03)
    assert last.std(axis=0) == pytest.approx([0.5, 0.5, 0], abs=0.02)
    assert np.corrcoef(first[:, 0], last[:, 0])[0, 1] == pytest.approx(np.exp(-1), abs=0.04)
