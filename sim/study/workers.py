"""Workers on this machine that are forked from the command, and so need not import it again."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection

from sim.results.study_folder import StudyFolder
from sim.study.job import end_with, run_names


class Workers:
    """Start them before any of the user's code runs: threads and GPUs do not survive a fork."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("fork")
        self._next = context.Value("l", 0)  # the place of the first run that nobody has taken
        self._threads = max((os.cpu_count() or 1) // count, 1)
        self._senders: list[Connection] = []
        self._processes = []
        gc.freeze()  # or each worker would walk, and so copy, all that was imported
        for _ in range(count):
            receiver, sender = context.Pipe(duplex=False)
            self._senders.append(sender)
            self._processes.append(context.Process(target=self._work, args=(receiver, os.getpid())))
            self._processes[-1].start()
            receiver.close()

    def run(
        self, folder: StudyFolder, names: Sequence[str], meanwhile: Callable[[], object]
    ) -> None:
        """Serves once. A worker that dies leaves its run without a result."""
        for sender in self._senders:
            with suppress(OSError):
                sender.send((folder, names))
        meanwhile()
        for process in self._processes:
            process.join()

    def close(self) -> None:
        for process in self._processes:
            process.terminate()  # a run then lands, and closes its files
        for process, sender in zip(self._processes, self._senders, strict=True):
            process.join()
            sender.close()

    def _work(self, receiver: Connection, study_pid: int) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback; a run catches it itself
        end_with(study_pid)
        for library in ("OMP", "MKL"):  # a share of the cores, for what the user's code loads
            os.environ.setdefault(f"{library}_NUM_THREADS", str(self._threads))
        with suppress(KeyboardInterrupt):
            folder, names = receiver.recv()
            run_names(folder, self._take(names))

    def _take(self, names: Sequence[str]) -> Iterator[str]:
        while True:
            with self._next.get_lock():
                place = self._next.value
                self._next.value += 1
            if place >= len(names):
                return
            yield names[place]
