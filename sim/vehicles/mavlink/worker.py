"""The ground station's process. It answers pickled calls from `MavlinkFleet` on its pipes."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import Any, BinaryIO

from sim.errors import InputError, RunError
from sim.vehicles.mavlink.clock import WallClock
from sim.vehicles.mavlink.station import GroundStation

Call = tuple[str, tuple[Any, ...]]  # a method of the station, and its arguments
_CLOSE: Call = ("close", ())
_ORPHANED: Call = ("", ())


class _CallPendingError(Exception):
    pass


class _InterruptibleClock(WallClock):
    """Gives up a wait as soon as the mission has something else to say."""

    def __init__(self, calls: queue.SimpleQueue[Call]) -> None:
        super().__init__()
        self.interruptible = False
        self._calls = calls

    def sleep(self, seconds: float) -> None:
        if self.interruptible and not self._calls.empty():
            raise _CallPendingError
        super().sleep(seconds)


def _read_calls(pipe: BinaryIO, calls: queue.SimpleQueue[Call]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            calls.put(pickle.load(pipe))
    calls.put(_ORPHANED)


def _serve(
    station: GroundStation, clock: _InterruptibleClock, calls: queue.SimpleQueue[Call]
) -> Call:
    """Answer until the mission closes or dies, and say which it was."""
    while True:
        station.idle()  # at least once, or a run of quick calls could starve the set-points
        if calls.empty():
            continue
        call = calls.get()
        if call[0] in (_CLOSE[0], _ORPHANED[0]):
            return call
        clock.interruptible = True
        try:
            reply = getattr(station, call[0])(*call[1])
        except _CallPendingError:
            continue
        except (InputError, RunError) as error:
            reply = error
        finally:
            clock.interruptible = False
        with suppress(BrokenPipeError):  # the reader finds the other pipe closed too
            pickle.dump(reply, sys.stdout.buffer)
            sys.stdout.flush()


def main() -> None:
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    calls: queue.SimpleQueue[Call] = queue.SimpleQueue()
    clock = _InterruptibleClock(calls)
    station = GroundStation(pickle.load(pipe), clock)
    threading.Thread(target=_read_calls, args=(pipe, calls), daemon=True).start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: calls.put(_CLOSE))
    last_call = _CLOSE
    try:
        last_call = _serve(station, clock, calls)
    finally:
        # A mission that was killed has decided nothing: the vehicles' own failsafes hold them.
        if last_call != _ORPHANED:
            station.close()
            if station.unlanded:
                drones = ", ".join(map(str, station.unlanded))
                print(f"Not seen to land, and left to its pilot: drone {drones}.", file=sys.stderr)


if __name__ == "__main__":
    main()
