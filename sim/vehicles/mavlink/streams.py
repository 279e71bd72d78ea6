"""Asks a vehicle for the telemetry that we need, and slows the rest, which would fill a radio."""

from __future__ import annotations

from collections import Counter

from sim.vehicles.mavlink.dialect import mav
from sim.vehicles.mavlink.remote import Remote, Script

POSES = (mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED, mav.MAVLINK_MSG_ID_ATTITUDE)
_STATUS = (
    mav.MAVLINK_MSG_ID_SYS_STATUS,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
)
_STATUS_RATE = 2.0  # [Hz]
# Nothing is turned off, because the pilot's own ground station may share this link.
_DISPLAYED = (mav.MAVLINK_MSG_ID_GPS_RAW_INT, mav.MAVLINK_MSG_ID_VFR_HUD)
_DISPLAYED_RATE, _IDLE_RATE = 1.0, 0.2  # [Hz]
_ANSWERS = (
    mav.MAVLINK_MSG_ID_HEARTBEAT,
    mav.MAVLINK_MSG_ID_COMMAND_ACK,
    mav.MAVLINK_MSG_ID_PARAM_VALUE,
    mav.MAVLINK_MSG_ID_STATUSTEXT,
)
_WINDOW = 2.0  # in which messages are counted [s]
_SPACING = 0.02  # of requests, for the autopilot's short queue [s]
_FLOOD = 2.0  # [Hz]
_TRIES = 10  # in a row, for one stream


def tune(remote: Remote, rate: float) -> Script:
    """Rates are judged by counting: an acknowledgement does not say which stream it is for."""
    status = (*_STATUS, remote.firmware_known.estimator_report)
    wanted = dict.fromkeys(status, _STATUS_RATE) | dict.fromkeys(POSES, rate)
    requests = dict.fromkeys(status, _STATUS_RATE)
    tries: Counter[int] = Counter()
    while True:  # some streams begin only in flight
        began = remote.now
        for index, (stream, hertz) in enumerate(requests.items()):
            yield from remote.wait(began + index * _SPACING - remote.now)
            remote.request(mav.MAV_CMD_SET_MESSAGE_INTERVAL, stream, 1e6 / hertz)
        yield from remote.wait(2 * remote.sync.delay)
        before = remote.link.arrivals.copy()
        yield from remote.wait(_WINDOW)
        rates = {key: count / _WINDOW for key, count in (remote.link.arrivals - before).items()}
        requests = {s: hz for s, hz in wanted.items() if not 0.4 < rates.get(s, 0) / hz < 1.4}
        for stream in sorted(rates, key=rates.__getitem__, reverse=True):
            if rates[stream] >= _FLOOD and stream not in (*wanted, *_ANSWERS):
                requests[stream] = _DISPLAYED_RATE if stream in _DISPLAYED else _IDLE_RATE
        if rates:
            tries = Counter({stream: tries[stream] + 1 for stream in requests})
        requests = {s: hz for s, hz in requests.items() if rates and tries[s] <= _TRIES}
