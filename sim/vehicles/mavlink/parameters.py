"""The autopilots' parameters that safety depends on. We read them, and never write one."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass

from sim.vehicles.mavlink.dialect import ARDUPILOT, Firmware, Message, mav

_LONGEST_TIMEOUT = 1.0  # [s]
_FENCE_ROOM = 10.0  # beyond the arena and above the team [m]
_USUAL_CEILING = 100.0  # leaves room for the climb of a return [m]
_CIRCLE_AND_CEILING = 0b11  # of FENCE_TYPE


@dataclass(frozen=True)
class Requirement:
    name: str
    value: float  # to set
    holds: Callable[[float], bool]
    otherwise: str  # follows "so"


def requirements(firmware: Firmware, reach: float = 0.0, height: float = 0.0) -> list[Requirement]:
    """For a flight as far as `reach` from where the vehicle is armed, and as high as `height`."""
    radius = math.ceil(reach + _FENCE_ROOM)
    ceiling = max(math.ceil(height + _FENCE_ROOM), _USUAL_CEILING)
    flies_on = "a lost link would leave it flying on, through the fence"
    flat = "it would fly until its battery is flat"
    unfenced = "no geofence would stop it"
    narrow = f"its geofence is off, or short of the arena's far corner at {reach:.0f} m"
    low = f"its geofence's ceiling is off, or below the team's {height:g} m"
    if firmware is ARDUPILOT:
        return [
            Requirement("GUID_TIMEOUT", 0.5, lambda v: v <= _LONGEST_TIMEOUT, flies_on),
            Requirement("FS_EKF_ACTION", 1, lambda v: v > 0, "it would fly on a bad estimate"),
            Requirement("BATT_FS_LOW_ACT", 1, lambda v: v not in (0, 5), f"{flat}, or fall"),
            Requirement("FENCE_ENABLE", 1, lambda v: v == 1, unfenced),
            Requirement("FENCE_TYPE", 7, lambda v: not ~int(v) & _CIRCLE_AND_CEILING, unfenced),
            Requirement("FENCE_ACTION", 1, lambda v: v > 0, unfenced),
            Requirement("FENCE_RADIUS", max(radius, 30), lambda v: v > reach, narrow),
            Requirement("FENCE_ALT_MAX", ceiling, lambda v: v > height, low),
        ]
    return [
        Requirement("COM_OBL_RC_ACT", 5, lambda v: v == 5, "it would not hold if set-points stop"),
        Requirement("COM_OF_LOSS_T", 1, lambda v: v <= _LONGEST_TIMEOUT, flies_on),
        Requirement("NAV_DLL_ACT", 0, lambda v: v < 5, "a lost link would stop its motors"),
        Requirement("COM_LOW_BAT_ACT", 3, lambda v: v > 0, flat),
        Requirement("GF_ACTION", 2, lambda v: v in (2, 3, 5), f"{unfenced} safely"),
        Requirement("GF_MAX_HOR_DIST", radius, lambda v: v > reach, narrow),
        Requirement("GF_MAX_VER_DIST", ceiling, lambda v: v > height, low),
    ]


def value_of(firmware: Firmware, report: Message) -> float:
    """In PARAM_VALUE, PX4 sends an integer's own four bytes. ArduCopter converts it to a float."""
    if firmware is ARDUPILOT or report.param_type != mav.MAV_PARAM_TYPE_INT32:
        return float(report.param_value)
    return float(struct.unpack("<i", struct.pack("<f", report.param_value))[0])
