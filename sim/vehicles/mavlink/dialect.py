"""pymavlink's messages, and the flight modes of the two autopilots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from pymavlink.dialects.v20 import ardupilotmega as mav  # includes the common set, which PX4 uses

__all__ = ["mav"]

Message: TypeAlias = Any  # pymavlink generates one class for each message
FORCE = 21196  # in an arming command's second parameter, overrides every check


@dataclass(frozen=True)
class Firmware:
    """Modes are given as the heartbeat's `custom_mode`."""

    name: str
    autopilot: int  # MAV_AUTOPILOT
    commanded: int  # follows set-points
    hold: int
    land: int
    return_home: int
    estimator_report: int  # the message that gives its estimator's health
    setpoint_timeout: str  # the parameter for how long it follows its last set-point

    def mode_name(self, mode: int) -> str:
        if self is PX4:
            return _PX4_MODES.get(mode, f"mode {mode:#x}")
        known = mav.enums["COPTER_MODE"].get(mode)
        return str(known.name).removeprefix("COPTER_MODE_") if known else f"mode {mode}"

    def mode_parameters(self, mode: int) -> tuple[int, int, int]:
        """The first three parameters of MAV_CMD_DO_SET_MODE."""
        custom = (mode >> 16 & 0xFF, mode >> 24) if self is PX4 else (mode, 0)
        return (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *custom)


def px4_mode(main: int, sub: int = 0) -> int:
    return main << 16 | sub << 24


PX4 = Firmware(
    "px4",
    mav.MAV_AUTOPILOT_PX4,
    commanded=px4_mode(6),
    hold=px4_mode(4, 3),
    land=px4_mode(4, 6),
    return_home=px4_mode(4, 5),
    estimator_report=mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS,
    setpoint_timeout="COM_OF_LOSS_T",
)
_PX4_MODES = {
    px4_mode(1): "Manual",
    px4_mode(2): "Altitude",
    px4_mode(3): "Position",
    px4_mode(4, 2): "Takeoff",
    px4_mode(4, 4): "Mission",
    px4_mode(7): "Stabilized",
    PX4.commanded: "Offboard",
    PX4.hold: "Hold",
    PX4.land: "Land",
    PX4.return_home: "Return",
}
ARDUPILOT = Firmware(
    "ardupilot",
    mav.MAV_AUTOPILOT_ARDUPILOTMEGA,
    commanded=mav.COPTER_MODE_GUIDED,
    hold=mav.COPTER_MODE_LOITER,
    land=mav.COPTER_MODE_LAND,
    return_home=mav.COPTER_MODE_RTL,
    estimator_report=mav.MAVLINK_MSG_ID_EKF_STATUS_REPORT,
    setpoint_timeout="GUID_TIMEOUT",
)
_MULTIROTORS = (
    mav.MAV_TYPE_TRICOPTER,
    mav.MAV_TYPE_QUADROTOR,
    mav.MAV_TYPE_HEXAROTOR,
    mav.MAV_TYPE_OCTOROTOR,
    mav.MAV_TYPE_DECAROTOR,
    mav.MAV_TYPE_DODECAROTOR,
)


def firmware_of(heartbeat: Message) -> Firmware | None:
    """None for anything but a multirotor: ArduCopter's GUIDED is ArduPlane's ACRO."""
    if heartbeat.type not in _MULTIROTORS:
        return None
    return {PX4.autopilot: PX4, ARDUPILOT.autopilot: ARDUPILOT}.get(heartbeat.autopilot)
