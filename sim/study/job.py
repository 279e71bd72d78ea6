"""What a launcher's job does. Doing it twice is harmless."""

from __future__ import annotations

import os
import shutil
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from sim.results.manifest import Condition, Manifest
from sim.results.runs import metrics_of
from sim.results.study_folder import Result, StudyFolder
from sim.study.static import run_trials
from sim.tables import printable


def run_batch(
    study_pid: int, folder: StudyFolder, batches: Sequence[Sequence[str]], cfg: DictConfig
) -> None:
    """Do the runs of batch number `cfg.batch` that have no result yet."""
    if os.getppid() == study_pid:
        end_with(study_pid)
    run_names(folder, batches[cfg.batch])


def run_names(folder: StudyFolder, names: Iterable[str]) -> None:
    manifest = folder.manifest()
    runs = manifest.runs
    numbers = {name: number for number, name in enumerate(runs, start=1)}
    for name in names:
        with folder.lock(name):
            if folder.result(name) is not None:
                continue
            path = folder.run(name)
            if path.exists():
                shutil.rmtree(path)  # what an unfinished attempt left
            path.mkdir(parents=True)
            result = _attempt(manifest, *runs[name], path)
            folder.save_result(name, result)
        outcome = printable(f"{result.status} {result.error}".strip())
        sys.stderr.write(f"[{numbers[name]}/{len(runs)}] {name}: {outcome}\n")


@cache
def end_with(parent: int) -> None:
    """After `kill -9` of the study, its workers would linger."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _attempt(manifest: Manifest, condition: Condition, seed: int, path: Path) -> Result:
    try:
        if manifest.kind == "static":
            return Result("complete", measurements=run_trials(condition.config["panels"], seed))
        filmed = seed in manifest.filmed_seeds
        return Result("complete", measurements=[_fly(condition, seed, filmed, path)])
    except (Exception, SystemExit) as error:  # a user's planner may raise anything
        (path / "error.txt").write_text(traceback.format_exc(), "utf-8", "backslashreplace")
        return Result("failed", f"{type(error).__name__}: {error}")


def _fly(condition: Condition, seed: int, filmed: bool, path: Path) -> dict[str, float]:
    from sim.launch import run_config  # a static study needs no PyBullet

    cfg = OmegaConf.create(condition.config)
    cfg.seed = seed
    cfg.video.enabled = cfg.video.enabled and filmed
    cfg.video.dir = str(path if cfg.video.dir == "." else cfg.video.dir).replace("${", "\\${")
    return metrics_of(run_config(cfg, path))
