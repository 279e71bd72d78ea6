"""Follows SLURM jobs with `squeue`.

submitit asks `sacct`, which needs the cluster's accounting. Without that it warns at every
look, and waits for ever for a job that was cancelled.
"""

from __future__ import annotations

import time

from submitit.slurm.slurm import SlurmInfoWatcher, SlurmJob

_LONGEST_WAIT = 30  # between two looks [s]; SLURM lists a job for 300 s after its end
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT"),
}


class QueueWatcher(SlurmInfoWatcher):
    def _make_command(self) -> list[str] | None:
        if self._registered <= self._finished:
            return None
        return [
            "squeue",
            "--me",
            "--noheader",
            "--array",
            "--all",
            "--states=all",
            "--format=%i %T",
        ]

    def read_info(self, string: bytes | str) -> dict[str, dict[str, str]]:
        """A job of an array that is cancelled while it waits leaves the list at once."""
        text = string if isinstance(string, str) else string.decode()
        states = dict(line.split()[:2] for line in text.splitlines() if " " in line.strip())
        open_jobs = self._registered - self._finished
        return {job: {"State": states.get(job, "CANCELLED")} for job in open_jobs}

    def is_done(self, job_id: str, mode: str = "standard") -> bool:
        return self.get_state(job_id, mode) in _ENDED

    def wait(self) -> list[str]:
        """Until every job has ended. Returns those that were cancelled."""
        # submitit also registers each array as a whole, which `squeue --array` does not list.
        arrays = {job.partition("_")[0] for job in self._registered if "_" in job}
        jobs = sorted(self._registered - arrays)
        while not all(self.is_done(job) for job in jobs):
            time.sleep(1)
        return [job for job in jobs if self.get_state(job, "cache") == "CANCELLED"]


def watch_queue() -> QueueWatcher:
    """Have submitit follow the jobs that are submitted from now on with a new watcher."""
    SlurmJob.watcher = watcher = QueueWatcher(_LONGEST_WAIT)
    return watcher
