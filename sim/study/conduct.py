"""A study from start to end: check it, run what is missing, and write the report."""

from __future__ import annotations

import importlib
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import hydra
from omegaconf import DictConfig, OmegaConf

from sim.config.build import resolved
from sim.config.compose import CONF_DIR, compose
from sim.config.overrides import merged, quoted_value
from sim.errors import RunError
from sim.interrupts import Interrupts
from sim.results.manifest import Manifest
from sim.results.study import load_study
from sim.results.study_folder import StudyFolder
from sim.study.arguments import Arguments
from sim.study.design import design, slug
from sim.study.digests import digest
from sim.study.forks import in_forks, warm_up
from sim.study.launch import forked_workers, run_all, unfinished
from sim.study.workers import Workers
from sim.tables import printable


def conduct(arguments: Arguments, may_fork: bool) -> None:
    with ExitStack() as stack:
        stack.enter_context(hydra.initialize_config_dir(CONF_DIR, "study", version_base="1.3"))
        config, workers = _study_config(arguments), None
        count = forked_workers(config) if may_fork else 0
        study = resolved(OmegaConf.masked_copy(config, "study"))["study"]
        if count:
            if study["kind"] != "static":
                importlib.import_module("sim.launch")  # once, for all of them
            workers = Workers(count)
            stack.callback(workers.close)
        manifest = design(
            arguments.name,
            study,
            arguments.for_runs,
            lambda overrides: compose([*arguments.search_path, *overrides]),
        )
        chosen = str(config.hydra.sweep.dir)
        path = Path(chosen).expanduser() if chosen else _default_path(arguments.name, manifest)
        folder = StudyFolder(path.absolute())
        if path.is_dir() and any(path.iterdir()):
            from sim.report.publish import check_replaceable

            check_replaceable(path)
        manifest = folder.claim(manifest, study["accept_changed_code"])
        jobs_folder = quoted_value(str(folder.path / ".launcher"))
        launcher = partial(_study_config, arguments, f"hydra.sweep.dir={jobs_folder}")
        _run(folder, manifest, launcher, workers)
    _report(folder, path, count if threading.active_count() == 1 else 0)


def _report(folder: StudyFolder, path: Path, forks: int) -> None:
    from sim.report.publish import publish  # late, as Matplotlib takes long to load
    from sim.report.terminal import print_comparison

    comparison = load_study(folder)
    page = publish([comparison], path, partial(in_forks, forks) if forks else None)
    print_comparison(comparison, page)
    if failed := [run for run in comparison.runs if run.status != "complete"]:
        raise RunError(
            f"{len(failed)} of {len(comparison.runs)} runs failed, and the report leaves them out. "
            f"The same command tries them again. The first is {failed[0].folder}: "
            f"{failed[0].problem}"
        )


def _study_config(arguments: Arguments, *overrides: str) -> DictConfig:
    words = merged(arguments.search_path, arguments.for_study, overrides)
    return hydra.compose("study", words, return_hydra_config=True)


def _default_path(name: str, manifest: Manifest) -> Path:
    """The same command finds the same folder again. Other settings or code get another."""
    identity = [[condition.name for condition in manifest.conditions], manifest.sources]
    return Path("outputs/studies") / f"{slug(name) or 'study'}-{digest(identity)}"


def _run(
    folder: StudyFolder,
    manifest: Manifest,
    launcher: Callable[[], DictConfig],
    workers: Workers | None,
) -> None:
    names, finished = list(manifest.runs), 0
    for name in names:
        if (result := folder.result(name)) and result.status == "complete":
            finished += 1
        else:
            folder.forget_result(name)
    where = printable(str(folder.path))
    print(f"{len(names)} runs, {finished} already finished, in {where}", file=sys.stderr)
    try:
        with Interrupts().caught():
            if workers is not None:
                workers.run(folder, unfinished(folder, names), meanwhile=warm_up)
            if unfinished(folder, names):
                run_all(folder, names, launcher())
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are kept: the same command resumes.", file=sys.stderr)
        raise
