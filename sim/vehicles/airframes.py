"""The quadrotors that `vehicle.airframe` chooses from.

Body frame: x forward, y left, z up. Rotors 0 to 3 are front right, back right, back left and
front left.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles import crazyflie as cf


class Gains(NamedTuple):
    position: float  # [1/s]
    velocity: float  # [1/s]
    observer: float  # [1/s]
    attitude: tuple[float, float, float]  # about the body axes [1/s^2]
    spin: tuple[float, float, float]  # [1/s]


@dataclass(frozen=True, eq=False)
class Airframe:
    name: str
    mass: float  # [kg]
    inertia: tuple[float, float, float]  # about the body axes [kg m^2]
    radius: float  # of the cylinder that collides [m]
    height: float  # likewise [m]
    wrench_per_rpm2: FloatArray  # (4, 4) each rotor's thrust [N] and body torques [N m]
    max_rpm: float
    motor_lag: tuple[float, float] | None  # time constants, speeding up and slowing down [s]
    rotor_drag: FloatArray  # (3,) on each world axis, for each rotor [N/(m/s)/rpm]
    damping: float  # slows the body at v m/s by damping (1 + v) v m/s^2
    top_airspeed: float  # [m/s]
    max_speed: float  # that the controller asks for, unless told [m/s]
    max_jerk: float  # that a leg may have [m/s^3]
    gains: Gains

    @property
    def hover_rpm(self) -> float:
        return math.sqrt(self.mass * cf.GRAVITY / (4 * self.wrench_per_rpm2[0, 0]))


CRAZYFLIE = Airframe(
    name="crazyflie",
    mass=cf.MASS,
    inertia=cf.INERTIA,
    radius=cf.RADIUS,
    height=cf.HEIGHT,
    wrench_per_rpm2=cf.WRENCH_PER_RPM2,
    max_rpm=cf.MAX_RPM,
    motor_lag=None,
    rotor_drag=cf.ROTOR_DRAG,
    damping=cf.DAMPING,
    top_airspeed=cf.TOP_AIRSPEED,
    max_speed=8.0,
    max_jerk=30.0,
    gains=Gains(2.0, 5.5, 4.0, (600.0, 600.0, 40.0), (42.0, 42.0, 12.0)),
)

# Holybro's X500, with the figures of `x500` and `x500_base` in PX4/PX4-gazebo-models (BSD-3).
_RPM = 2 * math.pi / 60  # [rad/s]
_ARM = 0.174  # of a rotor from the centre, along x and along y [m]
_ROTOR_HEIGHT = 0.06  # above the centre [m]
_ROTORS_MASS = 4 * 0.016077  # [kg]
_ROLL_INERTIA = 0.021667 + _ROTORS_MASS * (_ARM**2 + _ROTOR_HEIGHT**2)  # [kg m^2]
X500 = Airframe(
    name="x500",
    mass=2.0 + _ROTORS_MASS,
    inertia=(_ROLL_INERTIA, _ROLL_INERTIA, 0.04 + _ROTORS_MASS * 2 * _ARM**2),
    radius=0.386,  # to the tips of the propellers
    height=0.287,  # from the skids to the propellers
    wrench_per_rpm2=cf.rotor_wrenches(8.54858e-6 * _RPM**2, 0.016 * 8.54858e-6 * _RPM**2, _ARM),
    max_rpm=1000 / _RPM,
    motor_lag=(0.0125, 0.025),
    rotor_drag=8.06428e-5 * _RPM * np.array([1.0, 1.0, 0.0]),  # in the rotors' plane only
    damping=0.0,
    top_airspeed=20.0,  # the most that PX4's MPC_XY_VEL_MAX may be
    max_speed=12.0,
    max_jerk=12.0,
    gains=Gains(1.5, 4.0, 2.5, (220.0, 220.0, 10.0), (24.0, 24.0, 6.0)),
)

AIRFRAMES = {airframe.name: airframe for airframe in (CRAZYFLIE, X500)}
