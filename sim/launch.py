"""Runs one configuration into one folder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import cv2
from omegaconf import DictConfig

from sim.config.auto import describe, with_values
from sim.config.build import resolved
from sim.config.compose import ORIGIN_KEY, origin_of
from sim.errors import RunError
from sim.interrupts import Interrupts
from sim.mission.observers import ObserverGroup
from sim.mission.records import Observer
from sim.recording.folder import claim_folder, claimed_video
from sim.recording.map_file import MapFile
from sim.recording.summary import Summary
from sim.recording.tables import Tables
from sim.recording.terminal import ProgressBar, print_results
from sim.recording.viewers import check_viewers, open_viewers
from sim.simulation import Simulation

__all__ = ["run_config"]


def run_config(
    cfg: DictConfig, folder: Path | str, *, quiet: bool = True, observers: Sequence[Observer] = ()
) -> dict[str, Any]:
    """Fly the mission, and return what its summary.json holds.

    Raises `InputError` before anything starts. After `RunError` or `KeyboardInterrupt`, the
    folder holds all that was finished.
    """
    folder, interrupts = Path(folder), Interrupts()
    simulation = Simulation.from_config(cfg, folder)
    settings = simulation.mission.settings
    check_viewers(settings)
    with (
        interrupts.caught(),
        claimed_video(settings, simulation.choices) as video,
        recorded(simulation, folder, interrupts, observers, video, quiet) as summary,
    ):
        while not simulation.done:
            simulation.step()
    return summary.content()


@contextmanager
def recorded(
    simulation: Simulation,
    folder: Path,
    interrupts: Interrupts,
    extra_observers: Sequence[Observer] = (),
    video: Path | None = None,
    quiet: bool = True,
) -> Iterator[Summary]:
    """Start the simulation, and save in `folder` every round that the block steps."""
    mission = simulation.mission
    cfg, reading = with_values(simulation.config, mission.fitted), mission.targets.reading
    config = {key: value for key, value in resolved(cfg).items() if key != ORIGIN_KEY}
    claim_folder(folder, config, origin_of(cfg).overrides)
    summary = Summary(folder, simulation.scorer, simulation.choices)
    summary.video, summary.simplified = video, mission.simplified
    if reading:
        summary.recording = reading.summary() | {"fitted": mission.fitted}
        if not quiet:
            print(reading.line, *[describe(mission.fitted)] * bool(mission.fitted), sep="\n")
    cv2.setNumThreads(1)  # images this small gain nothing from threads, and sweeps lose
    cleanup, observers = ExitStack(), []

    def attach(observer: Observer) -> None:
        observers.append(observer)
        cleanup.callback(observer.close)

    try:
        try:
            if reading and reading.origin:  # first in, so that it reads the tables once closed
                attach(MapFile(folder, reading.origin, reading.space_scale))
            attach(Tables(folder, mission.targets.name))
            observers.append(summary)
            for observer in extra_observers:
                attach(observer)
            for viewer in open_viewers(
                mission, mission.ground, mission.cover, folder, summary.video, summary.choices
            ):
                attach(viewer)
            if not quiet:
                attach(ProgressBar(mission.rounds))
            simulation.attach(ObserverGroup(observers, interrupts))
            cleanup.callback(simulation.close)  # last in, so that landing comes first
            simulation.reset()
            yield summary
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
