"""ArduCopter's guided rules."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sim.autopilot.commander import Commander
from sim.autopilot.guidance import Goal, read_setpoint
from sim.vehicles.mavlink.dialect import ARDUPILOT, Message, mav


class ArduCopterCommander(Commander):
    firmware = ARDUPILOT
    stock_parameters = {  # noqa: RUF012
        "GUID_TIMEOUT": 3.0,
        "FS_EKF_ACTION": 1,
        "BATT_FS_LOW_ACT": 0,
        "FENCE_ENABLE": 0,
        "FENCE_TYPE": 7,
        "FENCE_ACTION": 1,
        "FENCE_RADIUS": 300.0,
        "FENCE_ALT_MAX": 100.0,
    }
    return_height = 15.0
    default_streams = {}  # noqa: RUF012
    _refusal = mav.MAV_RESULT_FAILED
    _taking_off = False

    def take_setpoint(self, message: Message) -> None:
        """Any set-point ends a take-off, and none starts one."""
        if self.mode != ARDUPILOT.commanded:
            return
        goal = read_setpoint(message, self.origin, whole_vectors=True)
        self._hold()
        if goal is not None:
            self._goal, self._setpoint_at = goal, self._now

    def _hold(self) -> None:
        self._taking_off = False
        super()._hold()

    def _watch_setpoints(self) -> Goal:
        """It carries a moving set-point forward until the timeout, then stops, still in GUIDED."""
        if not (self._goal.velocity.any() or self._goal.acceleration.any()):
            return self._goal
        if not self._stream_is_fresh:
            self._hold()
            return self._goal
        return self._goal.after(self._now - self._setpoint_at)

    def _objection_to_mode(self, mode: int) -> str | None:
        return None if mode == mav.COPTER_MODE_BRAKE else super()._objection_to_mode(mode)

    def _mode_from(self, parameters: Sequence[float]) -> int:
        return int(parameters[1])

    def _take_off(self, altitude: float) -> int:
        """`altitude` is above the place of arming [m]."""
        ready = self.armed and self.landed and self.mode == ARDUPILOT.commanded
        if not ready or not 0 < altitude < math.inf:
            return self._refuse("Takeoff needs GUIDED, armed, on the ground")
        top = np.append(self._position[:2], self._home[2] + altitude)
        self._goal, self._taking_off = Goal(top), True
        return int(mav.MAV_RESULT_ACCEPTED)

    def _may_lift_off(self) -> bool:
        return self._taking_off
