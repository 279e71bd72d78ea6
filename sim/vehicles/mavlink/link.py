"""MAVLink messages through one port: parsing, signing, injected faults and the traffic log."""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Callable
from typing import BinaryIO

import numpy as np

from sim.vehicles.mavlink.dialect import Message, mav
from sim.vehicles.mavlink.faults import Blackouts, FaultyLine
from sim.vehicles.mavlink.ports import Port
from sim.vehicles.mavlink.settings import LinkSettings
from sim.vehicles.mavlink.signing import Signing

_COUNTS = ("sent", "received", "malformed", "foreign", "bad_signature", "received_bytes")


class Link:
    """Times are seconds since 1970. `identity` is this end's system and component."""

    def __init__(
        self,
        port: Port,
        identity: tuple[int, int],
        settings: LinkSettings,
        drone: int,
        rng: np.random.Generator,
        tlog: BinaryIO | None = None,
    ) -> None:
        self.blackouts = Blackouts(settings, drone)
        self.tally = Counter(dict.fromkeys(_COUNTS, 0))
        self.arrivals: Counter[int] = Counter()  # by message number, known to us or not
        self._port = port
        self._tlog = tlog
        outward, inward = rng.spawn(2)
        self._outward = FaultyLine[Message](settings, self.blackouts, outward)
        self._inward = FaultyLine[tuple[Message, object]](settings, self.blackouts, inward)
        self._parser = _new_parser()
        self._codec = mav.MAVLink(None, *identity)
        key = settings.key()
        self._signing = None if key is None else Signing(self._codec, key, drone)

    @property
    def counts(self) -> dict[str, int]:
        return {**self.tally, "dropped": self._outward.dropped + self._inward.dropped}

    def send(self, message: Message, now: float) -> None:
        if self._signing is not None:
            self._signing.prepare(message, now)
        message.pack(self._codec)
        self._codec.seq = (self._codec.seq + 1) % 256
        self._outward.put(message, now)

    def flush(self, now: float) -> list[Message]:
        """Write the messages that have come through the faults, and return them."""
        messages = self._outward.take(now)
        for message in messages:
            self._port.write(bytes(message.get_msgbuf()))
            self._log(message, now)
        self.tally["sent"] += len(messages)
        return messages

    def receive(self, now: float, is_ours: Callable[[Message], bool]) -> list[Message]:
        for data, sender in self._port.read():
            self.tally["received_bytes"] += len(data)
            for message in self._parse(data):
                self._inward.put((message, sender), now)
        accepted = []
        for message, sender in self._inward.take(now):
            if not self._is_authentic(message, sender, now):
                self.tally["bad_signature"] += 1
                continue
            self._log(message, now)
            if is_ours(message):
                self._port.answer(sender)
                accepted.append(message)
                if not getattr(message, "tc1", 0):  # an echo of our TIMESYNC is no stream
                    self.arrivals[message.get_msgId()] += 1
            else:
                self.tally["foreign"] += 1
        self.tally["received"] += len(accepted)
        return accepted

    def close(self) -> None:
        self._port.close()

    def _parse(self, data: bytes) -> list[Message]:
        parsed = self._parser.parse_buffer(data) or []
        unreadable = (mav.MAVLink_bad_data, mav.MAVLink_unknown)
        messages = [message for message in parsed if not isinstance(message, unreadable)]
        self.tally["malformed"] += len(parsed) - len(messages)
        unknown = (m.get_type() for m in parsed if isinstance(m, mav.MAVLink_unknown))
        self.arrivals.update(int(name.removeprefix("UNKNOWN_")) for name in unknown)
        if self._port.datagrams and self._parser.buf_len():
            self._parser = _new_parser()  # or a truncated packet would swallow the next one
            self.tally["malformed"] += 1
        return messages

    def _is_authentic(self, message: Message, sender: object, now: float) -> bool:
        if self._signing is None:
            return True
        if not self._signing.is_genuine(message):
            return False
        if self._signing.is_silent(now):
            self._port.answer(sender)  # so that it can echo a TIMESYNC
        return self._signing.is_new(message, now)

    def _log(self, message: Message, now: float) -> None:
        if self._tlog is not None:
            microseconds = int(now * 1e6) & ~3  # readers take the last two bits for a link number
            self._tlog.write(struct.pack(">Q", microseconds) + message.get_msgbuf())


def _new_parser() -> mav.MAVLink:
    parser = mav.MAVLink(None)
    parser.robust_parsing = True
    return parser
