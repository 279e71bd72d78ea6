"""The observers that a setting switches on. Those that load slowly are imported only then."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator, Mapping
from pathlib import Path

from sim.errors import InputError
from sim.mission.mission import Mission
from sim.mission.records import Observer
from sim.settings import Settings
from sim.world.cover import Cover
from sim.world.ground import Ground


def check_viewers(settings: Settings) -> None:
    if settings.gui:
        from sim.recording.window import check_display

        check_display()
    if settings.rerun.enabled and importlib.util.find_spec("rerun") is None:
        raise InputError("rerun.enabled=true needs the extra `viewer`: pip install -e '.[viewer]'")


def open_viewers(
    mission: Mission,
    ground: Ground | None,
    cover: Cover | None,
    folder: Path,
    video: Path | None,
    choices: Mapping[str, str],
) -> Iterator[Observer]:
    if video is not None:
        from sim.recording.video.recorder import VideoRecorder

        yield VideoRecorder(video, mission, ground, cover, choices)
    if mission.settings.rerun.enabled:
        from sim.recording.timeline import Timeline

        yield Timeline(mission, folder / "recording.rrd")
    if mission.settings.gui:
        from sim.recording.window import Window

        yield Window(mission, ground or mission.ground, cover)
