"""One process of the user's own firmware, which cannot outlive the process that started it."""

from __future__ import annotations

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

# The firmware leads a process group. Beside it, a shell waits for the end of a pipe that only we
# hold, and then kills that group: so it stops even if we are killed.
_TETHER = """exec 3<&0; (trap '' TERM; read _ <&3; kill -s KILL 0) & exec "$@" </dev/null 3<&-"""
_PATIENCE = 2.0  # between SIGTERM and SIGKILL [s]


@dataclass(frozen=True)
class Launch:
    arguments: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    leftovers: Sequence[Path] = ()  # files that it makes outside its folder


class Instance:
    def __init__(self, launch: Launch, folder: Path, console: Path) -> None:
        self._console = console
        self._leftovers = launch.leftovers
        with console.open("wb") as output:
            self._process = subprocess.Popen(
                ["/bin/sh", "-c", _TETHER, "firmware", *launch.arguments],
                cwd=folder,
                env={**os.environ, **launch.environment},
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def exit_code(self) -> int | None:
        return self._process.poll()

    @property
    def last_line(self) -> str:
        lines = self._console.read_text(errors="replace").strip().splitlines()
        return "".join(filter(str.isprintable, lines[-1]))[:200] if lines else ""

    def ask_to_stop(self) -> None:
        if self.exit_code is None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGTERM)

    def stop(self) -> None:
        assert self._process.stdin is not None
        try:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_PATIENCE)
        finally:
            self._process.stdin.close()
            self._process.kill()
            self._process.wait()
            for path in self._leftovers:
                with suppress(OSError):
                    path.unlink()
