"""A position and attitude controller over arrays of all drones."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import BoolArray, FloatArray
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
        self._gains, self._law = airframe.gains, _attitude_law(airframe)
        self._max_rpm2 = airframe.max_rpm**2
        self._push = np.tile(airframe.wrench_per_rpm2[:, :1] / airframe.mass, 3)  # [m/s^2/rpm^2]
        self._max_speed, self._max_slope = max_speed, math.tan(max_tilt)
        self._outside = np.tile(_FREE_FALL, (count, 1))  # (n, 3) the observer's estimate [m/s^2]
        self._expected: FloatArray | None = None  # (n, 3) velocities at the next call [m/s]
        self._vectors = np.tile([0.0, 1.0, 0.0], (count, 3, 1))  # of the attitude law, world frame

    def rpm(
        self,
        state: Kinematics,
        positions: FloatArray,
        velocities: FloatArray | float = 0.0,
        accelerations: FloatArray | float = 0.0,
        running: BoolArray | None = None,
    ) -> FloatArray:
        """Rotor speeds, (n, 4), for set-points, each (n, 3); zero where `running` is false."""
        gains = self._gains
        if self._expected is not None:
            self._outside += gains.observer * (state.velocities - self._expected)
        velocity = self._limit_speed(velocities + gains.position * (positions - state.positions))
        thrust = accelerations + gains.velocity * (velocity - state.velocities) - self._outside
        self._vectors[:, 0] = self._limit_thrust(thrust)
        self._vectors[:, 1] = state.angular_velocities
        squares = (self._vectors @ state.world_from_body).reshape(-1, 9).dot(self._law)
        squares = np.minimum(np.maximum(squares, 0.0), self._max_rpm2)
        if running is not None and np.count_nonzero(running) < len(running):
            squares[~running] = 0.0
            self._outside[~running] = _FREE_FALL
        made = squares.dot(self._push) * state.world_from_body[:, :, 2]
        self._expected = state.velocities + (made + self._outside) / cf.CONTROL_RATE
        rpm: FloatArray = np.sqrt(squares)
        return rpm

    def _limit_speed(self, velocity: FloatArray) -> FloatArray:
        if np.vdot(velocity, velocity) > self._max_speed**2:  # one cheap test for the whole team
            speed = np.sqrt(np.vecdot(velocity, velocity))
            velocity *= (self._max_speed / np.maximum(speed, self._max_speed))[:, None]
        return velocity

    def _limit_thrust(self, thrust: FloatArray) -> FloatArray:
        """Holding the altitude comes first; what the tilt limit then allows goes sideways."""
        lift = np.minimum(np.maximum(thrust[:, 2], _LEAST_LIFT), _MOST_LIFT)
        sideways, most = np.hypot(thrust[:, 0], thrust[:, 1]), lift * self._max_slope
        if np.count_nonzero(sideways > most):
            thrust *= (most / np.maximum(sideways, most))[:, None]
        thrust[:, 2] = lift
        return thrust
