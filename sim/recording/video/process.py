"""Has a video drawn and encoded by another process, so that the run need not wait for it."""

from __future__ import annotations

import math
import os
import pickle
import subprocess
import sys
import tempfile
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from sim.errors import RunError
from sim.settings import Settings

_MAX_FPS = 30
_MAX_LAG = 1.5  # of the other process, and so what `kill -9` loses there [s of video]
_MAX_WAITING_BYTES = 64 << 20
_PIPE_BYTES = 1 << 20


class VideoProcess:
    """Calls the methods of a page that lives in the other process.

    A page has an `image`, and each call of its method `draw` makes one frame. Only every
    `stride`-th instant of a run should be drawn.
    """

    def __init__(self, path: Path, settings: Settings, page: str, *arguments: object) -> None:
        """`page` is the full name of a class, which is given the `arguments`."""
        fps = settings.video.speed / settings.frame_times[0]
        self.stride = math.ceil(fps / _MAX_FPS - 1e-9)
        rate = Fraction(fps / self.stride).limit_denominator(10_000)
        self._max_waiting = math.ceil(_MAX_LAG * rate) + 2
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (`close` closes it)
        search_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sim.recording.video.worker", page],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of reach of Ctrl-C
        )
        assert self._process.stdin is not None
        self._pipe = self._process.stdin
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):  # a whole frame then fits, which saves many switches
                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._sender = ThreadPoolExecutor(1, "video")
        self._waiting: deque[tuple[Future[None], int]] = deque()  # with their sizes [bytes]
        self._send((path, rate, settings.video, arguments))

    def call(self, method: str, *arguments: object) -> None:
        self._send((method, arguments))
        waiting = self._waiting
        while waiting and (
            waiting[0][0].done()
            or len(waiting) > self._max_waiting
            or sum(size for _, size in waiting) > _MAX_WAITING_BYTES
        ):
            if waiting.popleft()[0].exception() is not None:
                self.close()  # which says why the process has gone

    def close(self) -> None:
        """Wait until the file is whole."""
        if self._errors.closed:
            return
        self._send(None)
        self._sender.shutdown()
        with suppress(OSError):
            self._pipe.close()
        code = self._process.wait()
        with self._errors as errors:
            errors.seek(0)
            lines = errors.read().decode(errors="replace").strip().splitlines()
        if code:
            cause = lines[-1] if lines and code > 0 else f"its process ended with code {code}."
            raise RunError(f"the video stopped: {cause}")

    def _send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._waiting.append((self._sender.submit(self._write, data), len(data)))

    def _write(self, data: bytes) -> None:
        self._pipe.write(data)
        self._pipe.flush()
