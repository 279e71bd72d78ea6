"""A position and attitude controller over arrays of all drones."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import BoolArray, FloatArray
from perception.compiled import compiled
from sim.vehicles import crazyflie as cf
from sim.vehicles.airframes import CRAZYFLIE, Airframe
from sim.vehicles.kinematics import Kinematics

_LEAST_LIFT, _MOST_LIFT = 0.4 * cf.GRAVITY, 1.5 * cf.GRAVITY  # leave room to steer [m/s^2]
_FREE_FALL = (0.0, 0.0, -cf.GRAVITY)  # [m/s^2]


def _attitude_law(airframe: Airframe) -> FloatArray:
    """The (9, 4) matrix from three vectors in the body frame to squared rotor speeds.

    The vectors are the wanted thrust [m/s^2], the spin [rad/s] and the world's y axis.
    """
    thrust, spin, y_axis = law = np.zeros((3, 3, 4))  # to acceleration, then three angular ones
    roll, pitch, yaw = airframe.gains.attitude
    thrust[2, 0] = 1.0
    thrust[1, 1], thrust[0, 2] = -roll / cf.GRAVITY, pitch / cf.GRAVITY
    y_axis[0, 3] = -yaw
    spin[:, 1:] = -np.diag(airframe.gains.spin)
    wrench = law.reshape(9, 4) * [airframe.mass, *airframe.inertia]
    return np.asarray(wrench @ np.linalg.inv(airframe.wrench_per_rpm2), dtype=float)


class Controller:
    """Turns set-points into rotor speeds. Call it once in each period, at 48 Hz.

    Position error asks for a velocity, at most `max_speed`; velocity error asks for a thrust
    vector, at most `max_tilt` from the vertical; the attitude follows that vector, facing +x. So a
    set-point may be any distance away. An observer estimates the acceleration that thrust does not
    explain, which is gravity, drag and wind, and the thrust cancels it.
    """

    def __init__(
        self,
        count: int,
        max_speed: float = 3.0,
        max_tilt: float = 0.6,
        airframe: Airframe = CRAZYFLIE,
    ) -> None:
        """The limits are in m/s and rad."""
        gains, self._law = airframe.gains, _attitude_law(airframe)
        self._push = airframe.wrench_per_rpm2[:, 0] / airframe.mass  # (4,) [m/s^2/rpm^2]
        limits = max_speed, math.tan(max_tilt), _LEAST_LIFT, _MOST_LIFT, airframe.max_rpm**2
        nature = cf.GRAVITY, 1 / cf.CONTROL_RATE
        self._figures = np.array([gains.position, gains.velocity, gains.observer, *limits, *nature])
        self._outside = np.tile(_FREE_FALL, (count, 1))  # (n, 3) the observer's estimate [m/s^2]
        self._expected: FloatArray | None = None  # (n, 3) velocities at the next call [m/s]

    def rpm(
        self,
        state: Kinematics,
        positions: FloatArray,
        velocities: FloatArray | float = 0.0,
        accelerations: FloatArray | float = 0.0,
        running: BoolArray | None = None,
    ) -> FloatArray:
        """Rotor speeds, (n, 4), for set-points, each (n, 3); zero where `running` is false."""
        if self._expected is None:
            self._expected = state.velocities.copy()
        vectors = np.empty((6, len(self._outside), 3))
        vectors[0], vectors[1], vectors[2] = (
            state.positions,
            state.velocities,
            state.angular_velocities,
        )
        vectors[3], vectors[4], vectors[5] = positions, velocities, accelerations
        running = np.ones(len(self._outside), dtype=bool) if running is None else running
        rpm = np.empty((len(running), 4))
        airframe, memory = (self._law, self._push, self._figures), (self._outside, self._expected)
        control(vectors, state.world_from_body, running, *airframe, *memory, rpm)
        return rpm


@compiled
def control(
    vectors: FloatArray,
    world_from_body: FloatArray,
    running: BoolArray,
    law: FloatArray,
    push: FloatArray,
    figures: FloatArray,
    outside: FloatArray,
    expected: FloatArray,
    rpm: FloatArray,
) -> None:
    """One period of `Controller`, whose fields these are. Fills in `rpm`."""
    position, velocity, spin, set_position, set_velocity, set_acceleration = vectors
    position_gain, velocity_gain, observer_gain, max_speed, max_slope = figures[:5].tolist()
    least_lift, most_lift, max_rpm2, gravity, period = figures[5:].tolist()
    outside += observer_gain * (velocity - expected)
    wanted = set_velocity + position_gain * (set_position - position)
    if np.vdot(wanted, wanted) > max_speed**2:  # one cheap test for the whole team
        wanted *= (max_speed / np.maximum(np.sqrt(np.vecdot(wanted, wanted)), max_speed))[:, None]
    thrust = set_acceleration + velocity_gain * (wanted - velocity) - outside
    # Holding the altitude comes first; what the tilt limit then allows goes sideways.
    lift = np.minimum(np.maximum(thrust[:, 2], least_lift), most_lift)
    sideways, most = np.hypot(thrust[:, 0], thrust[:, 1]), lift * max_slope
    thrust *= (most / np.maximum(sideways, most))[:, None]
    thrust[:, 2] = lift
    inputs = np.empty((len(rpm), 3, 3))  # of the attitude law, world frame
    inputs[:, 0], inputs[:, 1], inputs[:, 2] = thrust, spin, (0.0, 1.0, 0.0)
    squares = (inputs @ world_from_body).reshape(-1, 9).dot(law)
    squares = np.minimum(np.maximum(squares, 0.0), max_rpm2)
    if np.count_nonzero(running) < len(running):
        squares[~running], outside[~running] = 0.0, (0.0, 0.0, -gravity)
    made = squares.dot(push)[:, None] * world_from_body[:, :, 2]
    expected[:] = velocity + (made + outside) * period
    np.sqrt(squares, out=rpm)
