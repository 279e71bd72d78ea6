"""Hands a study's unfinished runs to the configured Hydra launcher."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial

from hydra._internal.callbacks import Callbacks  # a launcher's context cannot be made without it
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from joblib import cpu_count
from omegaconf import DictConfig

from sim.errors import RunError
from sim.results.study_folder import Result, StudyFolder
from sim.study.job import run_batch

MAX_JOBS = 1000  # the largest array that SLURM takes by default


def run_all(folder: StudyFolder, names: Sequence[str], config: DictConfig) -> None:
    """Give every run a result. `config` is conf/study.yaml with its `hydra` node."""

    def unfinished() -> list[str]:
        return [name for name in names if folder.result(name) is None]

    while pending := unfinished():
        # Runs that were begun before go last, in case one of them is what killed the study.
        pending.sort(key=lambda name: folder.run(name).exists())
        error = _launch(folder, pending, config)
        left = unfinished()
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
    all_at_once = config.hydra.runtime.choices["hydra/launcher"] == "submitit_local"
    count = min(len(names), cpu_count() if all_at_once else MAX_JOBS)
    batches = [
        names[len(names) * batch // count : len(names) * (batch + 1) // count]
        for batch in range(count)
    ]
    context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    task = partial(run_batch, os.getpid(), folder, batches)
    launcher = Plugins.instance().instantiate_launcher(context, task, config)
    try:
        for job in launcher.launch([[f"batch={batch}"] for batch in range(count)], 0):
            _ = job.return_value  # raises what the job raised
    except Exception as error:  # each launcher has errors of its own
        return " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return ""
