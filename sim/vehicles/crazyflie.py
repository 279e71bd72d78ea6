"""The Crazyflie 2.x, with the values of gym-pybullet-drones' `cf2x.urdf`.

Body frame: x forward, y left, z up. Rotors 0 to 3 are front right, back right, back left and
front left.
"""

import math

import numpy as np

from perception.arrays import FloatArray

GRAVITY = 9.8  # [m/s^2]
MASS = 0.027  # [kg]
INERTIA = (1.4e-5, 1.4e-5, 2.17e-5)  # about the body axes [kg m^2]
RADIUS = 0.06  # of the cylinder that collides [m]
HEIGHT = 0.025  # likewise [m]
TOP_AIRSPEED = 30 / 3.6  # [m/s]

THRUST_PER_RPM2 = 3.16e-10  # of one rotor [N/rpm^2]
TORQUE_PER_RPM2 = 7.94e-12  # of one rotor, about its axis [N m/rpm^2]
HOVER_RPM = math.sqrt(MASS * GRAVITY / (4 * THRUST_PER_RPM2))
MAX_RPM = HOVER_RPM * math.sqrt(2.25)  # thrust is at most 2.25 times the weight

# Drag on each world axis, for each rpm of each rotor [N/(m/s)/rpm]
ROTOR_DRAG = np.array([9.1785e-7, 9.1785e-7, 10.311e-7]) * 2 * math.pi / 60
DAMPING = 0.04  # PyBullet's default, which slows a body at v m/s by 0.04 (1 + v) v m/s^2


def rotor_wrenches(thrust: float, torque: float, arm: float) -> FloatArray:
    """For four rotors in an X, each `arm` [m] from the centre along x and along y, (4, 4).

    rpm^2 @ the result is the thrust [N], then the torque about body x, y and z [N m].
    """
    x, y = arm * np.array([1, -1, -1, 1]), arm * np.array([-1, -1, 1, 1])
    turns = np.array([-1, 1, -1, 1])
    return np.column_stack([thrust * np.ones(4), thrust * y, thrust * -x, torque * turns])


WRENCH_PER_RPM2 = rotor_wrenches(THRUST_PER_RPM2, TORQUE_PER_RPM2, arm=0.028)

PHYSICS_RATE = 240  # [Hz]
CONTROL_RATE = 48  # [Hz]
STEPS_PER_CONTROL = PHYSICS_RATE // CONTROL_RATE
