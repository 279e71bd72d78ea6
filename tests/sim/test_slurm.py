import os
import sys

import pytest

pytest.importorskip("submitit", reason="needs the extra `cluster`")

from sim.slurm import QueueWatcher


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_cancelled_job_ends_the_wait_and_a_stopped_one_does_not(tmp_path, monkeypatch):
    """SLURM 22.05 lists no line for job 7_2, which was cancelled while it waited."""
    queue, squeue = tmp_path / "queue", tmp_path / "squeue"
    squeue.write_text(f"#!/bin/sh\ncat '{queue}'\n")
    squeue.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    watcher, jobs = QueueWatcher(0), [f"7_{number}" for number in range(5)]
    for job in ["7", *jobs]:  # as submitit does
        watcher.register_job(job)
    queue.write_text("7_4 PENDING\n7_3 SUSPENDED\n7_1 RUNNING\n7_0 COMPLETED\n6 RUNNING\n")
    assert [watcher.is_done(job) for job in jobs] == [True, False, True, False, False]
    queue.write_text("7_4 COMPLETED\n7_3 TIMEOUT\n7_1 CANCELLED\n6 RUNNING\n")
    assert watcher.wait() == ["7_1", "7_2"]
