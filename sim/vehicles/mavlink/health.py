"""What a vehicle reports of its estimator and its battery, and what it says in words."""

from __future__ import annotations

import math

from perception.arrays import FloatArray
from sim.vehicles.mavlink.dialect import Message, mav

JUMP = 1.0  # of a position, beyond what the velocities explain [m]
_ACCELERATION = 6.0  # the most that can hide between two positions [m/s^2]
_REBOOT = 2.0  # a stamp this far back is a new clock, not a late packet [s]
# ESTIMATOR_STATUS and EKF_STATUS_REPORT share their first ten flags.
_NEEDED = {
    "attitude": mav.ESTIMATOR_ATTITUDE,
    "velocity": mav.ESTIMATOR_VELOCITY_HORIZ,
    "position": mav.ESTIMATOR_POS_HORIZ_REL | mav.ESTIMATOR_POS_HORIZ_ABS,
    "height": mav.ESTIMATOR_POS_VERT_ABS,
}
_GLITCH = {"ESTIMATOR_STATUS": mav.ESTIMATOR_GPS_GLITCH, "EKF_STATUS_REPORT": 1 << 15}
_TEXTS = 4  # that are kept


class Health:
    """None stands for what has not been reported."""

    def __init__(self) -> None:
        self.estimator_fault: str | None = None  # empty if it has none
        self.global_estimate = False  # whether it knows where on Earth it is
        self.battery: float | None = None  # charge left, 0 to 1
        self.prearm_passed: bool | None = None
        self.on_ground: bool | None = None
        self.jumped_at = -math.inf  # arrival of the last jump in its position [s]
        self.texts: list[str] = []  # its last warnings, oldest first
        self._last: tuple[float, FloatArray, FloatArray] | None = None

    @property
    def words(self) -> str:
        return "it said " + ", ".join(f'"{text}"' for text in self.texts) if self.texts else ""

    def take(self, m: Message) -> None:
        match kind := m.get_type():
            case "ESTIMATOR_STATUS" | "EKF_STATUS_REPORT":
                missing = [name for name, flags in _NEEDED.items() if not m.flags & flags]
                self.estimator_fault = f"has no {' or '.join(missing)} estimate" if missing else ""
                if m.flags & _GLITCH[kind]:
                    self.estimator_fault = "reports a GPS glitch"
                self.global_estimate = bool(m.flags & mav.ESTIMATOR_POS_HORIZ_ABS)
            case "SYS_STATUS":
                self.battery = m.battery_remaining / 100 if m.battery_remaining >= 0 else None
                passed = m.onboard_control_sensors_health & mav.MAV_SYS_STATUS_PREARM_CHECK
                self.prearm_passed = bool(passed)
            case "EXTENDED_SYS_STATE" if m.landed_state != mav.MAV_LANDED_STATE_UNDEFINED:
                self.on_ground = m.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
            case "STATUSTEXT" if m.severity <= mav.MAV_SEVERITY_WARNING:
                text = "".join(filter(str.isprintable, m.text))
                if m.chunk_seq and self.texts:  # the rest of a long one
                    text = self.texts.pop() + text
                self.texts = [*(old for old in self.texts if old != text), text][-_TEXTS:]

    def take_position(
        self, stamp: float, position: FloatArray, velocity: FloatArray, now: float
    ) -> None:
        """`stamp` is on the vehicle's clock, as its velocities are."""
        if self._last is not None:
            then, old_position, old_velocity = self._last
            seconds = stamp - then
            if -_REBOOT < seconds <= 0:
                return
            expected = old_position + (old_velocity + velocity) / 2 * seconds
            if math.dist(position, expected) > JUMP + _ACCELERATION * seconds**2 / 4:
                self.jumped_at = now
        self._last = (stamp, position, velocity)
