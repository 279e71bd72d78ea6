"""The telemetry messages of a simulated vehicle."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass

from perception.arrays import FloatArray
from sim.autopilot.commander import Commander
from sim.vehicles.mavlink.dialect import PX4, Message, mav
from sim.vehicles.mavlink.frames import Site, flipped

SITE = Site(47.0, 8.0)  # of the arena's centre, unless arena.centre gives it
SITE_ALTITUDE = 500.0  # [m]
_ATTITUDE_ONLY, _ALL_ESTIMATES = 0b1, 0b11_0011_1111  # the estimator's flags
_UNKNOWN_HEADING = 2**16 - 1
_SENSORS = (
    mav.MAV_SYS_STATUS_SENSOR_3D_GYRO
    | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL
    | mav.MAV_SYS_STATUS_SENSOR_3D_MAG
    | mav.MAV_SYS_STATUS_SENSOR_GPS
)


@dataclass(frozen=True)
class Snapshot:
    uptime: float  # [s]
    position: FloatArray  # (3,) world frame [m]
    velocity: FloatArray  # (3,) world frame [m/s]
    world_from_body: FloatArray  # (3, 3)
    spin: FloatArray  # (3,) world frame [rad/s]
    site: Site = SITE

    @property
    def boot_ms(self) -> int:
        return round(self.uptime * 1e3) % 2**32


def parameter(commander: Commander, name: str) -> Message:
    value, kind = commander.parameters[name], mav.MAV_PARAM_TYPE_REAL32
    if isinstance(commander.stock_parameters[name], int):
        kind = mav.MAV_PARAM_TYPE_INT32
        if commander.firmware is PX4:  # sends the integer's own bytes
            (value,) = struct.unpack("<f", struct.pack("<i", int(value)))
    names = list(commander.parameters)
    return mav.MAVLink_param_value_message(
        name.encode(), value, kind, len(names), names.index(name)
    )


def _heartbeat(commander: Commander, _: Snapshot) -> Message:
    armed = mav.MAV_MODE_FLAG_SAFETY_ARMED if commander.armed else 0
    state = mav.MAV_STATE_ACTIVE if armed else mav.MAV_STATE_STANDBY
    return mav.MAVLink_heartbeat_message(
        type=mav.MAV_TYPE_QUADROTOR,
        autopilot=commander.firmware.autopilot,
        base_mode=mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | armed,
        custom_mode=commander.mode,
        system_status=mav.MAV_STATE_CRITICAL if commander.failsafe else state,
        mavlink_version=3,
    )


def _local_position(commander: Commander, now: Snapshot) -> Message:
    offset = flipped(now.position - commander.origin)
    return mav.MAVLink_local_position_ned_message(now.boot_ms, *offset, *flipped(now.velocity))


def _attitude(_: Commander, now: Snapshot) -> Message:
    r = now.world_from_body
    pitch = math.atan2(-r[2, 0], math.hypot(r[2, 1], r[2, 2]))
    angles = (math.atan2(r[2, 1], r[2, 2]), pitch, math.atan2(r[1, 0], r[0, 0]))
    return mav.MAVLink_attitude_message(now.boot_ms, *flipped(angles), *flipped(now.spin @ r))


def _global_position(commander: Commander, now: Snapshot) -> Message:
    height_mm = round((now.position[2] - commander.origin[2]) * 1e3)
    speeds_cm = [round(speed * 100) for speed in flipped(now.velocity).clip(-300, 300)]
    return mav.MAVLink_global_position_int_message(
        now.boot_ms, *_geodetic(now.site, now.position), height_mm, *speeds_cm, _UNKNOWN_HEADING
    )


def _home(commander: Commander, now: Snapshot) -> Message:
    place = _geodetic(now.site, commander.origin)
    return mav.MAVLink_home_position_message(*place, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)


def _landed_state(commander: Commander, _: Snapshot) -> Message:
    state = mav.MAV_LANDED_STATE_ON_GROUND if commander.landed else mav.MAV_LANDED_STATE_IN_AIR
    return mav.MAVLink_extended_sys_state_message(mav.MAV_VTOL_STATE_UNDEFINED, state)


def _health(commander: Commander, _: Snapshot) -> Message:
    healthy = _SENSORS | (mav.MAV_SYS_STATUS_PREARM_CHECK if commander.located else 0)
    battery = (2**16 - 1, -1, round(100 * commander.battery))  # no voltage, no current
    return mav.MAVLink_sys_status_message(*[healthy] * 3, 0, *battery, *[0] * 6)


def _estimator(commander: Commander, now: Snapshot) -> Message:
    flags = _ALL_ESTIMATES if commander.located else _ATTITUDE_ONLY
    if commander.firmware is PX4:
        return mav.MAVLink_estimator_status_message(now.boot_ms * 1000, flags, *[0] * 8)
    return mav.MAVLink_ekf_status_report_message(flags, *[0] * 5)


def _odometry(commander: Commander, now: Snapshot) -> Message:
    """The largest of the streams that PX4 sends unasked. Attitude and errors are left unknown."""
    frames, unknown = [mav.MAV_FRAME_LOCAL_NED] * 2, [math.nan] * 21
    pose = (*flipped(now.position - commander.origin), unknown[:4])
    motion = (*flipped(now.velocity), *unknown[:3])
    return mav.MAVLink_odometry_message(
        now.boot_ms * 1000, *frames, *pose, *motion, unknown, unknown
    )


def _version(*_: object) -> Message:
    capabilities = (
        mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2
        | mav.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_LOCAL_NED
    )
    return mav.MAVLink_autopilot_version_message(capabilities, 0, 0, 0, 0, *[[0] * 8] * 3, 0, 0, 0)


def _geodetic(site: Site, position: FloatArray) -> tuple[int, int, int]:
    """Latitude and longitude [1e-7 deg], and altitude above sea level [mm]."""
    latitude, longitude = site.to_globe(position)
    return round(latitude * 1e7), round(longitude * 1e7), round((SITE_ALTITUDE + position[2]) * 1e3)


REPORTS: dict[int, Callable[[Commander, Snapshot], Message]] = {
    mav.MAVLINK_MSG_ID_HEARTBEAT: _heartbeat,
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: _local_position,
    mav.MAVLINK_MSG_ID_ATTITUDE: _attitude,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: _global_position,
    mav.MAVLINK_MSG_ID_HOME_POSITION: _home,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: _landed_state,
    mav.MAVLINK_MSG_ID_SYS_STATUS: _health,
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION: _version,
    mav.MAVLINK_MSG_ID_ODOMETRY: _odometry,
    mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: _estimator,
    mav.MAVLINK_MSG_ID_EKF_STATUS_REPORT: _estimator,
}
NEED_A_POSITION = (_local_position, _global_position, _home, _odometry)
