"""MAVLink 2 signatures: which packets were made with the key, and are not replays."""

from __future__ import annotations

import hashlib
import hmac
import math
from collections import deque

from sim.vehicles.mavlink.dialect import Message, mav

_EPOCH = 1420070400  # 2015-01-01 [s since 1970]
_TICKS = 100_000  # in a second
_OLDEST = 60 * _TICKS  # of the first packet of a stream, by the specification
_SILENCE = 2.0  # after which a stream may start again from an older timestamp [s]
_CHALLENGES = 10


class Signing:
    """PX4 counts its timestamps on from those stored with its key, so they can be months old, and
    go back at a reboot. Such a stream is believed once it echoes a TIMESYNC that we have just
    sent, which no recording can.
    """

    def __init__(self, codec: mav.MAVLink, key: bytes, link_id: int) -> None:
        self._key = key
        self._outgoing = codec.signing
        self._outgoing.secret_key, self._outgoing.link_id = key, link_id
        self._outgoing.sign_outgoing = True
        self._streams: dict[tuple[int, ...], tuple[int, float]] = {}  # timestamp, arrival
        self._challenges: deque[int] = deque(maxlen=_CHALLENGES)

    def prepare(self, message: Message, now: float) -> None:
        """Call before the message is packed."""
        self._outgoing.timestamp = max(self._outgoing.timestamp, timestamp(now))
        if message.get_type() == "TIMESYNC" and message.tc1 == 0:
            self._challenges.append(message.ts1)

    def is_silent(self, now: float) -> bool:
        return all(now - arrival > _SILENCE for _, arrival in self._streams.values())

    def is_genuine(self, message: Message) -> bool:
        packet = bytes(message.get_msgbuf())
        signed = message.get_header().incompat_flags & mav.MAVLINK_IFLAG_SIGNED
        expected = hashlib.sha256(self._key + packet[:-6]).digest()[:6]
        return bool(signed) and hmac.compare_digest(expected, packet[-6:])

    def is_new(self, message: Message, now: float) -> bool:
        """For a genuine message. One that is new makes all before it old."""
        packet = message.get_msgbuf()
        stream = (packet[-13], message.get_srcSystem(), message.get_srcComponent())
        stamp = int.from_bytes(packet[-12:-6], "little")
        newest, arrival = self._streams.get(stream, (timestamp(now) - _OLDEST, -math.inf))
        echo = message.get_type() == "TIMESYNC" and message.tc1 and message.ts1 in self._challenges
        if echo:
            self._challenges.remove(message.ts1)
        if stamp <= newest and not (echo and now - arrival > _SILENCE):
            return False
        self._streams[stream] = (stamp, now)
        self._outgoing.timestamp = max(self._outgoing.timestamp, stamp)
        return True


def timestamp(now: float) -> int:
    return int((now - _EPOCH) * _TICKS)
