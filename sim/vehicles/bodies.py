"""Quadrotors as PyBullet rigid bodies, moved by their rotors, gravity and the air."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from perception.compiled import compiled
from sim.bullet import pybullet, silenced
from sim.vehicles import crazyflie as cf
from sim.vehicles.airframes import CRAZYFLIE, Airframe
from sim.vehicles.kinematics import Kinematics
from sim.vehicles.motors import Motors

REST_HEIGHT = cf.HEIGHT / 2  # of a drone that stands on the ground [m]

_GROUND_HALF_EXTENTS = (2000.0, 2000.0, 5.0)  # well beyond the largest arena [m]
_GROUND_GROUP, _DRONE_GROUP = 2, 4  # bits of PyBullet's collision filter
_BASE, _CENTRE = -1, (0.0, 0.0, 0.0)


def add_ground(client: int) -> None:
    """A slab whose top is z = 0. A plane would cost a contact test for each drone at each step."""
    slab = pybullet.createCollisionShape(
        pybullet.GEOM_BOX, halfExtents=_GROUND_HALF_EXTENTS, physicsClientId=client
    )
    centre = (0.0, 0.0, -_GROUND_HALF_EXTENTS[2])
    ground = pybullet.createMultiBody(0, slab, basePosition=centre, physicsClientId=client)
    pybullet.changeDynamics(ground, _BASE, lateralFriction=1.0, physicsClientId=client)
    pybullet.setCollisionFilterGroupMask(ground, _BASE, _GROUND_GROUP, _DRONE_GROUP, client)


def touch_only_ground(body: int, client: int) -> None:
    pybullet.setCollisionFilterGroupMask(body, _BASE, _DRONE_GROUP, _GROUND_GROUP, client)


@compiled
def load(
    rpm: FloatArray,
    air: FloatArray,
    world_from_body: FloatArray,
    wrench_per_rpm2: FloatArray,
    rotor_drag: FloatArray,
    wrenches: FloatArray,
) -> None:
    """Fill in the forces [N] and torques [N m], (2, n, 3) in the body frame.

    `air` is the air's velocity past each drone, (n, 3) in the world frame [m/s].
    """
    made = (rpm * rpm).dot(wrench_per_rpm2)
    drag = rpm.sum(axis=1, keepdims=True) * rotor_drag * air
    wrenches[0], wrenches[1] = (drag[:, None] @ world_from_body)[:, 0], made[:, 1:]
    wrenches[0, :, 2] += made[:, 0]


class Bodies:
    """A team in a physics client of its own. Drones touch the ground, but not each other."""

    def __init__(self, positions: FloatArray, airframe: Airframe = CRAZYFLIE) -> None:
        """Start level and at rest at `positions`, (n, 3) [m], with the rotors still."""
        self._airframe = airframe
        self._motors = Motors(*airframe.motor_lag) if airframe.motor_lag else None
        with silenced():
            self._client: int = pybullet.connect(pybullet.DIRECT)
        client = self._client
        pybullet.setGravity(0, 0, -cf.GRAVITY, client)
        pybullet.setTimeStep(1 / cf.PHYSICS_RATE, client)
        add_ground(client)
        shape = pybullet.createCollisionShape(
            pybullet.GEOM_CYLINDER,
            radius=airframe.radius,
            height=airframe.height,
            physicsClientId=client,
        )
        self._ids = [self._add_drone(shape, position) for position in positions.tolist()]
        self._wrenches: list[tuple[int, list[float], list[float]]] = []
        self._state: Kinematics | None = None

    def _add_drone(self, shape: int, position: list[float]) -> int:
        client, airframe = self._client, self._airframe
        body: int = pybullet.createMultiBody(
            airframe.mass, shape, basePosition=position, physicsClientId=client
        )
        pybullet.changeDynamics(
            body, _BASE, localInertiaDiagonal=airframe.inertia, physicsClientId=client
        )
        if airframe.damping != cf.DAMPING:  # the default is in single precision: leave it as it is
            pybullet.changeDynamics(
                body, _BASE, linearDamping=airframe.damping, physicsClientId=client
            )
        touch_only_ground(body, client)
        return body

    def state(self) -> Kinematics:
        if self._state is None:
            client = self._client
            numbers: list[float] = []
            for body in self._ids:
                position, quaternion = pybullet.getBasePositionAndOrientation(body, client)
                velocity, spin = pybullet.getBaseVelocity(body, client)
                numbers += position + quaternion + velocity + spin
            rows = np.fromiter(numbers, float, len(numbers)).reshape(-1, 13)
            self._state = Kinematics.from_rows(rows)
        return self._state

    def drive(self, rpm: FloatArray, wind: FloatArray | float = 0.0) -> None:
        """Hold these rotor speeds, (n, 4), and their drag in this wind, (3,) or (n, 3) [m/s].

        Motors that lag only tend to these speeds, and each call is one period of the controller.
        """
        state = self.state()
        rpm = np.minimum(np.maximum(rpm, 0.0), self._airframe.max_rpm)
        if self._motors:
            rpm = self._motors.follow(rpm)
        wrenches, airframe = np.empty((2, len(rpm), 3)), self._airframe
        air = wind - state.velocities
        load(
            rpm, air, state.world_from_body, airframe.wrench_per_rpm2, airframe.rotor_drag, wrenches
        )
        self._wrenches = list(zip(self._ids, *wrenches.tolist(), strict=True))

    def step(self, steps: int = cf.STEPS_PER_CONTROL) -> None:
        """Take physics steps; by default, one period of the controller."""
        push, twist = pybullet.applyExternalForce, pybullet.applyExternalTorque
        client, frame = self._client, pybullet.LINK_FRAME
        for _ in range(steps):
            for body, force, torque in self._wrenches:  # PyBullet forgets them after each step
                push(body, _BASE, force, _CENTRE, frame, client)
                twist(body, _BASE, torque, frame, client)
            pybullet.stepSimulation(client)
        self._state = None

    def close(self) -> None:
        if self._client >= 0:
            pybullet.disconnect(self._client)
            self._client = -1
