"""Hands a study's unfinished runs to the configured Hydra launcher."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from functools import partial

from hydra._internal.callbacks import Callbacks  # a launcher's context cannot be made without it
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from sim.errors import RunError
from sim.results.study_folder import Result, StudyFolder
from sim.study.job import run_batch
from sim.typed import convert

MAX_JOBS = 1000  # the largest array that SLURM takes by default
_MAX_FORKS = 256


def forked_workers(config: DictConfig) -> int:
    """How many `Workers` can stand in for the configured launcher. None can for most."""
    hydra = config.hydra
    plain = hydra.runtime.choices["hydra/launcher"] == "joblib" and sys.platform == "linux"
    if not plain or hydra.callbacks or hydra.job.env_set or hydra.launcher.timeout:
        return 0
    asked = convert(hydra.launcher.n_jobs, int, "hydra.launcher.n_jobs")
    count = asked if asked >= 0 else _cores() + 1 + asked  # as joblib counts
    return count if 1 < count <= _MAX_FORKS else 0


def unfinished(folder: StudyFolder, names: Sequence[str]) -> list[str]:
    """Runs that were begun before go last, in case one of them is what killed the study."""
    pending = [name for name in names if folder.result(name) is None]
    return sorted(pending, key=lambda name: folder.run(name).exists())


def run_all(folder: StudyFolder, names: Sequence[str], config: DictConfig) -> None:
    """Give every run a result. `config` is conf/study.yaml with its `hydra` node."""
    while pending := unfinished(folder, names):
        error = _launch(folder, pending, config)
        left = unfinished(folder, names)
        begun = [name for name in left if folder.run(name).exists()]
        if len(left) == len(pending) and not begun:
            raise RunError(f"the launcher started no run: {error}")
        # A worker that dies takes its neighbours with it, so each is tried alone.
        for name in begun:
            if folder.result(name) is None:
                error = _launch(folder, [name], config)
            if folder.result(name) is None:
                folder.save_result(name, Result("failed", f"its process died: {error}"))


def _launch(folder: StudyFolder, names: Sequence[str], config: DictConfig) -> str:
    """Returns why the launcher gave up, if it did."""
    # submitit's local launcher starts all its jobs at once, however few the cores.
    choice = config.hydra.runtime.choices["hydra/launcher"]
    count = min(
        len(names), config.study.jobs or (_cores() if choice == "submitit_local" else MAX_JOBS)
    )
    batches = [
        names[len(names) * batch // count : len(names) * (batch + 1) // count]
        for batch in range(count)
    ]
    context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    task = partial(run_batch, os.getpid(), folder, batches)
    launcher = Plugins.instance().instantiate_launcher(context, task, config)
    queue, failure = None, ""
    if choice == "submitit_slurm":
        from sim.slurm import watch_queue

        queue = watch_queue()
    try:
        for job in launcher.launch([[f"batch={batch}"] for batch in range(count)], 0):
            _ = job.return_value  # raises what the job raised
    except Exception as error:  # each launcher has errors of its own
        failure = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    # The launcher gives up at the first job that ends badly, while the others go on.
    if failure and queue is not None and (cancelled := queue.wait()):
        left = sum(folder.result(name) is None for name in names)
        if left:
            raise RunError(
                f"SLURM job {cancelled[0]} was cancelled, and {left} of the runs did not finish. "
                "The others are kept: the same command resumes."
            )
    return failure


def _cores() -> int:
    from joblib import cpu_count  # it knows of containers' limits

    return int(cpu_count())
