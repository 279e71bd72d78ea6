"""PX4's offboard rules."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sim.autopilot.commander import ACCEPTED, Commander
from sim.autopilot.guidance import Goal, read_setpoint
from sim.autopilot.reports import SITE_ALTITUDE
from sim.vehicles.mavlink.dialect import PX4, Message, mav, px4_mode

_TAKEOFF = px4_mode(4, 2)
_POSITION = px4_mode(3)  # with the sticks centred, this holds too
_TAKEOFF_HEIGHT = 2.5  # MIS_TAKEOFF_ALT [m]
_ARRIVED = 0.1  # [m]
_FALLBACKS = {4.0: PX4.land, 5.0: PX4.hold}  # by COM_OBL_RC_ACT; without sticks, the rest return


class Px4Commander(Commander):
    firmware = PX4
    stock_parameters = {  # noqa: RUF012
        "COM_OF_LOSS_T": 1.0,
        "COM_OBL_RC_ACT": 0,
        "NAV_DLL_ACT": 0,
        "COM_LOW_BAT_ACT": 0,
        "GF_ACTION": 2,
        "GF_MAX_HOR_DIST": 0.0,
        "GF_MAX_VER_DIST": 0.0,
    }
    return_height = 30.0
    default_streams = {  # noqa: RUF012
        mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 30.0,
        mav.MAVLINK_MSG_ID_ATTITUDE: 30.0,
        mav.MAVLINK_MSG_ID_ODOMETRY: 30.0,
        mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 10.0,
        mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1.0,
        mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 2.0,
        mav.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
        mav.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
    }
    _refusal = mav.MAV_RESULT_TEMPORARILY_REJECTED

    def take_setpoint(self, message: Message) -> None:
        goal = read_setpoint(message, self.origin, whole_vectors=False)
        if goal is not None:
            self._setpoint_at = self._now
            if self.mode == PX4.commanded:
                self._goal = goal

    def set_mode(self, mode: int) -> int:
        """A mode that is chosen ends a failsafe, even the mode that the failsafe is in."""
        result = super().set_mode(mode)
        self.failsafe &= result != ACCEPTED
        return result

    def _watch_setpoints(self) -> Goal:
        """The failsafe lasts only while set-points are missing. It goes back by itself."""
        if self.failsafe and (self._stream_is_fresh or not self.armed):
            self.failsafe = False
            self._enter(PX4.commanded)
        elif self.armed and self.mode == PX4.commanded and not self._stream_is_fresh:
            self.failsafe = True
            self._enter(_FALLBACKS.get(self.parameters["COM_OBL_RC_ACT"], PX4.return_home))
        if self.mode == _TAKEOFF and self._position[2] > self._goal.position[2] - _ARRIVED:
            self.mode = PX4.hold
        return self._goal

    def _objection_to_mode(self, mode: int) -> str | None:
        if mode == PX4.commanded and not self._stream_is_fresh:
            return "No offboard signal"
        return None if mode in (_TAKEOFF, _POSITION) else super()._objection_to_mode(mode)

    def _mode_from(self, parameters: Sequence[float]) -> int:
        sub_mode = int(parameters[2]) if 0 <= parameters[2] < 256 else 0
        return px4_mode(int(parameters[1]), sub_mode)

    def _take_off(self, altitude: float) -> int:
        """`altitude` is above sea level, or NaN for the default height [m]."""
        if not self.armed:
            return self._refuse("Takeoff denied: not armed")
        height = altitude - SITE_ALTITUDE
        if not self._position[2] + _ARRIVED < height < math.inf:
            height = max(self._position[2], _TAKEOFF_HEIGHT)
        self.mode, self._goal = _TAKEOFF, Goal(np.append(self._position[:2], height))
        return int(mav.MAV_RESULT_ACCEPTED)

    def _may_lift_off(self) -> bool:
        return self.mode in (PX4.commanded, _TAKEOFF)
