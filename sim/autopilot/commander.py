"""Arming, modes and failsafes: the rules that PX4 and ArduCopter have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from perception.arrays import FloatArray
from sim.autopilot.guidance import Goal, descend, stop
from sim.vehicles.mavlink.dialect import FORCE, Firmware, Message, mav

ACCEPTED: int = mav.MAV_RESULT_ACCEPTED
_TOUCHING = 0.03  # height of the skids below which the vehicle is on the ground [m]
_OVER_HOME = 0.6  # [m]
_LIFT_OFF = 0.1  # a goal this far above a landed vehicle starts its climb [m]
_DISARM_AFTER_LANDING = 0.5  # [s]
_DISARM_IF_IDLE = 10.0  # armed, but never taken off [s]


class Commander(ABC):
    firmware: Firmware
    stock_parameters: dict[str, float]  # as the firmware ships; those that are whole are ints
    return_height: float  # [m]
    default_streams: dict[int, float]  # rates by message, without being asked [Hz]
    _refusal: int  # the MAV_RESULT of a command that comes at the wrong time

    def __init__(self, origin: FloatArray, parameters: Mapping[str, float]) -> None:
        """`parameters` are those that differ from the stock ones."""
        self.origin = origin
        self.armed = False
        self.landed = True
        self.mode = self.firmware.hold
        self.warnings: list[str] = []  # all that it has said
        self.parameters = {**self.stock_parameters, **parameters}
        self.failsafe = False
        self.battery = 1.0  # charge left, 0 to 1; it does not drain
        self.located = True  # whether its estimator has a position
        self.prompt = True  # whether a change of mode brings a heartbeat at once
        self._now = 0.0
        self._position, self._velocity = origin, np.zeros(3)
        self._goal = Goal(origin)
        self._setpoint_at = -math.inf
        self._disarm_at = math.inf
        self._home = origin  # where it was armed
        self._descending = False  # at the end of a return

    @property
    def timeout(self) -> float:
        return self.parameters[self.firmware.setpoint_timeout]

    @timeout.setter
    def timeout(self, seconds: float) -> None:
        self.parameters[self.firmware.setpoint_timeout] = seconds

    def steer(
        self, now: float, position: FloatArray, velocity: FloatArray, height: float
    ) -> Goal | None:
        """Take in its estimate, and its true height. None means that the rotors give no thrust."""
        self._now, self._position, self._velocity = now, position, velocity
        if self.landed and now >= self._disarm_at:
            self.armed = False
        goal = self._watch_setpoints()
        if not self.armed:
            self.landed = height < _TOUCHING
            return None
        if self.mode == self.firmware.return_home and not self.landed:
            goal = self._way_home()
        if self.mode == self.firmware.land or self._descending:
            goal = descend(goal, height)
        wanted = goal.seen_from(position)
        climb = wanted.positions[2] - position[2] + wanted.velocities[2]
        if self.landed and climb > _LIFT_OFF and self._may_lift_off():
            self.landed = False
        elif not self.landed and height < _TOUCHING and climb <= 0:
            self.landed, self._disarm_at = True, now + _DISARM_AFTER_LANDING
        return None if self.landed else goal

    def command(self, command: int, parameters: Sequence[float]) -> int:
        """Obey or refuse, and return the MAV_RESULT."""
        match command:
            case mav.MAV_CMD_COMPONENT_ARM_DISARM if parameters[0] == 1:
                return self._arm()
            case mav.MAV_CMD_COMPONENT_ARM_DISARM if parameters[0] == 0:
                if self.armed and not self.landed and parameters[1] != FORCE:
                    return self._refuse("Disarming denied: not landed")
                self.armed = False
                return ACCEPTED
            case mav.MAV_CMD_DO_SET_MODE if all(0 <= p < 256 for p in parameters[:2]):
                if int(parameters[0]) & mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
                    return self.set_mode(self._mode_from(parameters))
                return int(mav.MAV_RESULT_DENIED)
            case mav.MAV_CMD_COMPONENT_ARM_DISARM | mav.MAV_CMD_DO_SET_MODE:
                return int(mav.MAV_RESULT_DENIED)
            case mav.MAV_CMD_NAV_LAND:
                return self.set_mode(self.firmware.land)
            case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
                return self.set_mode(self.firmware.return_home)
            case mav.MAV_CMD_NAV_TAKEOFF:
                return self._take_off(parameters[6])
        return int(mav.MAV_RESULT_UNSUPPORTED)

    def set_mode(self, mode: int) -> int:
        if objection := self._objection_to_mode(mode):
            return self._refuse(objection)
        self._enter(mode)
        return ACCEPTED

    def _enter(self, mode: int) -> None:
        if mode != self.mode:
            self.mode = mode
            self._hold()

    def _way_home(self) -> Goal:
        """Up, across, and then down."""
        top = self._home[2] + self.return_height
        self._descending |= math.dist(self._position[:2], self._home[:2]) < _OVER_HOME
        over = (
            self._home if self._descending or self._position[2] > top - 1 else self._goal.position
        )
        return Goal(np.append(over[:2], max(top, self._goal.position[2])))

    def _arm(self) -> int:
        if self.armed:
            return ACCEPTED
        if not self.located:
            return self._refuse("Arming denied: no position estimate")
        if self.mode in (self.firmware.land, self.firmware.return_home):
            return self._refuse("Arming denied: mode is not armable")
        if objection := self._objection_to_mode(self.mode):
            return self._refuse(objection)
        self.armed, self._disarm_at = True, self._now + _DISARM_IF_IDLE
        self._home = self._position
        self._hold()
        return ACCEPTED

    def _hold(self) -> None:
        self._goal, self._descending = stop(self._position, self._velocity), False

    def _refuse(self, reason: str) -> int:
        self.warnings.append(reason)
        return self._refusal

    def _objection_to_mode(self, mode: int) -> str | None:
        firmware = self.firmware
        known = (firmware.commanded, firmware.hold, firmware.land, firmware.return_home)
        return None if mode in known else "Mode is not simulated"

    @property
    def _stream_is_fresh(self) -> bool:
        return self._now - self._setpoint_at <= self.timeout

    @abstractmethod
    def take_setpoint(self, message: Message) -> None:
        """Take in a SET_POSITION_TARGET_LOCAL_NED."""

    @abstractmethod
    def _watch_setpoints(self) -> Goal:
        """The present goal, after the failsafe for lost set-points."""

    @abstractmethod
    def _mode_from(self, parameters: Sequence[float]) -> int:
        """The mode that MAV_CMD_DO_SET_MODE asks for."""

    @abstractmethod
    def _take_off(self, altitude: float) -> int: ...

    @abstractmethod
    def _may_lift_off(self) -> bool: ...
