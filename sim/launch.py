"""Runs one configuration into one folder."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import cv2
from omegaconf import DictConfig

from sim.config.build import build_mission, resolved
from sim.config.compose import ORIGIN_KEY, origin_of
from sim.errors import RunError
from sim.interrupts import Interrupts
from sim.mission.loop import Loop
from sim.mission.mission import Mission
from sim.mission.records import Observer
from sim.mission.scoring import Scorer
from sim.recording.folder import claim_folder, claim_video
from sim.recording.observers import ObserverGroup
from sim.recording.summary import Summary
from sim.recording.tables import Tables
from sim.recording.terminal import ProgressBar, print_results
from sim.recording.viewers import check_viewers, open_viewers
from sim.seeds import stream
from sim.world.cameras import Cameras
from sim.world.ground import Ground

__all__ = ["run_config"]


def run_config(
    cfg: DictConfig, folder: Path | str, *, quiet: bool = True, observers: Sequence[Observer] = ()
) -> dict[str, Any]:
    """Fly the mission, and return what its summary.json holds.

    Raises `InputError` before anything starts. After `RunError` or `KeyboardInterrupt`, the
    folder holds all that was finished.
    """
    folder, mission, origin = Path(folder), build_mission(cfg), origin_of(cfg)
    settings = mission.settings
    check_viewers(settings)
    config = {key: value for key, value in resolved(cfg).items() if key != ORIGIN_KEY}
    interrupts, scorer, video = Interrupts(), Scorer(settings), None
    with interrupts.caught():
        try:
            if settings.video.enabled:
                video = claim_video(settings.video.dir, origin.choices, settings.seed)
            claim_folder(folder, config, origin.overrides)
            summary = Summary(folder, scorer, origin.choices)
            summary.video = video
            _fly(mission, folder, scorer, summary, interrupts, observers, quiet)
        finally:
            if video is not None and video.exists() and not video.stat().st_size:
                video.unlink()
    return summary.content()


def _fly(
    mission: Mission,
    folder: Path,
    scorer: Scorer,
    summary: Summary,
    interrupts: Interrupts,
    extra_observers: Sequence[Observer],
    quiet: bool,
) -> None:
    cv2.setNumThreads(1)  # images this small gain nothing from threads, and sweeps lose
    cleanup, observers = ExitStack(), []

    def attach(observer: Observer) -> None:
        observers.append(observer)
        cleanup.callback(observer.close)

    try:
        try:
            attach(Tables(folder, mission.targets.name))
            observers.append(summary)
            for observer in extra_observers:
                attach(observer)
            ground = Ground(mission.settings, mission.arena)
            cover = mission.failure.cover(mission.arena, stream(mission.settings.seed, "cover"))
            cameras = Cameras(mission.settings, mission.stations, ground, cover)
            cleanup.callback(cameras.close)
            for viewer in open_viewers(
                mission, ground, cover, folder, summary.video, summary.choices
            ):
                attach(viewer)
            if not quiet:
                attach(ProgressBar(mission.rounds))
            cleanup.callback(mission.fleet.close)  # last in, so that landing comes first
            Loop(mission, cameras, scorer, ObserverGroup(observers, interrupts), folder).run()
        finally:
            with interrupts.held():
                cleanup.close()
        summary.status = "complete"
    except Exception as error:
        summary.status, summary.error = "failed", str(error) or type(error).__name__
        if isinstance(error, OSError):
            raise RunError(f"the run cannot go on: {error}") from error
        raise
    finally:
        with interrupts.held():
            summary.close()
        if not quiet:
            print_results(summary.content(), folder)
