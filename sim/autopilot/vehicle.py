"""One simulated vehicle's end of one link. Each link has its own streams."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sim.autopilot.commander import ACCEPTED, Commander
from sim.autopilot.reports import NEED_A_POSITION, REPORTS, Snapshot, parameter
from sim.vehicles.mavlink.dialect import Message, mav
from sim.vehicles.mavlink.link import Link

COMPONENT = mav.MAV_COMP_ID_AUTOPILOT1
_HEARTBEAT = mav.MAVLINK_MSG_ID_HEARTBEAT
_NOT_IN_OLD_STREAMS = {
    _HEARTBEAT,
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
    mav.MAVLINK_MSG_ID_ODOMETRY,
    mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS,
}
_UNNAMED_RATE = 4.0  # of a stream that is asked for at its default rate and has none [Hz]


class Vehicle:
    def __init__(self, commander: Commander, link: Link, system: int) -> None:
        self.commander = commander
        self.link = link
        self._system = system
        rates = {_HEARTBEAT: 1.0, **commander.default_streams}
        self._periods = {stream: 1 / rate for stream, rate in rates.items()}  # [s]
        self._due = dict.fromkeys(REPORTS, 0.0)  # uptime [s]
        self._announced = commander.mode
        self._warned = 0  # how many of its warnings have been sent

    def listen(self, now: float, uptime: float) -> None:
        for m in self.link.receive(now, self._is_ours):
            match m.get_type():
                case "SET_POSITION_TARGET_LOCAL_NED":
                    self.commander.take_setpoint(m)
                case "COMMAND_LONG":
                    self._acknowledge(m, (m.param5, m.param6, m.param7), now)
                case "COMMAND_INT":
                    self._acknowledge(m, (m.x, m.y, m.z), now)
                case "SET_MODE":
                    self.commander.set_mode(m.custom_mode)
                case "REQUEST_DATA_STREAM":
                    self._set_all_rates(m.req_message_rate if m.start_stop else 0)
                case "PARAM_REQUEST_LIST":
                    for name in self.commander.parameters:
                        self.link.send(parameter(self.commander, name), now)
                case "PARAM_REQUEST_READ" if m.param_id in self.commander.parameters:
                    self.link.send(parameter(self.commander, m.param_id), now)
                case "TIMESYNC" if m.tc1 == 0:
                    self.link.send(mav.MAVLink_timesync_message(int(uptime * 1e9) + 1, m.ts1), now)

    def report(self, now: float, snapshot: Snapshot) -> None:
        commander = self.commander
        if commander.prompt and self._announced != commander.mode:  # arming brings no heartbeat
            self._announced, self._due[_HEARTBEAT] = commander.mode, 0.0
        for stream, due in self._due.items():
            if snapshot.uptime >= due and (stream in self._periods or due == -math.inf):
                period = self._periods.get(stream, 0.0)
                self._due[stream] = max(due + period, snapshot.uptime + period / 2)
                if commander.located or REPORTS[stream] not in NEED_A_POSITION:
                    self.link.send(REPORTS[stream](commander, snapshot), now)
        for warning in commander.warnings[self._warned :]:
            text = mav.MAVLink_statustext_message(mav.MAV_SEVERITY_WARNING, warning.encode())
            self.link.send(text, now)
        self._warned = len(commander.warnings)
        self.link.flush(now)

    def _is_ours(self, message: Message) -> bool:
        system = getattr(message, "target_system", 0)
        component = getattr(message, "target_component", 0)
        return system in (0, self._system) and component in (0, COMPONENT)

    def _acknowledge(self, m: Message, place: Sequence[float], now: float) -> None:
        result = self._obey(m.command, (m.param1, m.param2, m.param3, m.param4, *place))
        asker = (m.get_srcSystem(), m.get_srcComponent())
        self.link.send(mav.MAVLink_command_ack_message(m.command, result, 0, 0, *asker), now)

    def _obey(self, command: int, parameters: Sequence[float]) -> int:
        if command not in (mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAV_CMD_REQUEST_MESSAGE):
            return self.commander.command(command, parameters)
        if parameters[0] not in REPORTS:
            return int(mav.MAV_RESULT_DENIED)
        stream, microseconds = int(parameters[0]), parameters[1]
        if command == mav.MAV_CMD_REQUEST_MESSAGE:
            self._due[stream] = -math.inf
        elif stream == _HEARTBEAT or not math.isfinite(microseconds):
            return int(mav.MAV_RESULT_FAILED)
        elif microseconds == 0:
            self._set_rate(stream, self.commander.default_streams.get(stream, _UNNAMED_RATE))
        else:
            self._set_rate(stream, 1e6 / microseconds)
        return ACCEPTED

    def _set_all_rates(self, rate: float) -> None:
        """The old request, which ArduCopter still answers and PX4 does not."""
        if not self.commander.default_streams:
            for stream in sorted(REPORTS.keys() - _NOT_IN_OLD_STREAMS):
                self._set_rate(stream, rate)

    def _set_rate(self, stream: int, rate: float) -> None:
        self._periods.pop(stream, None)
        if rate > 0:
            self._periods[stream], self._due[stream] = 1 / rate, 0.0
