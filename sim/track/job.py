"""Footage in; tracks.csv, a video and scores out."""

from __future__ import annotations

import dataclasses
import json
import logging
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
from omegaconf import DictConfig, OmegaConf
from rich import progress

from perception import Box, Region
from sim.config.build import resolved
from sim.errors import InputError
from sim.interrupts import Interrupts
from sim.tables.text import printable
from sim.track.clock import Clock
from sim.track.following import Follower
from sim.track.rows import TrackFile
from sim.track.scores import NO_POINTS, Points, labelled_frames, score
from sim.track.settings import TrackSettings
from sim.track.sources import Source, instants
from sim.track.video import VIDEO_FILE, TrackVideo
from sim.typed import construct

log = logging.getLogger(__name__)

_MAP_REACH = 6.0  # from a camera, along each axis [camera heights]


def track(cfg: DictConfig, folder: Path, quiet: bool = False) -> dict[str, Any]:
    """Check every input, then track. Returns what summary.json holds."""
    began, config = time.perf_counter(), resolved(cfg)
    names = [field.name for field in dataclasses.fields(TrackSettings)]
    settings = construct(TrackSettings, {key: config[key] for key in names if key in config}, "")
    clock = Clock()
    sources = [Source(settings, n, config["detector"], clock) for n in range(settings.camera_count)]
    arena = _bounds(sources, settings.footprint).grown(1.0)
    follower = Follower(config["tracker"], arena, min(s.first for s in sources), settings.seed)
    labelled = getattr(sources[0].detector, "gives_labels", True)
    if getattr(follower.tracker, "needs_labels", False) and not labelled:
        raise InputError(
            "detector gives no identities, which this tracker needs: choose tracker=assigned or "
            "phd, or detector=markers."
        )
    labels = None if settings.labels is None else Points.read(settings.labels.expanduser(), clock)

    rows, status = TrackFile(folder, settings.bridge), "failed"
    try:
        with closing(rows):
            (folder / ".hydra").mkdir(exist_ok=True)
            OmegaConf.save(cfg, folder / ".hydra/config.yaml", resolve=True)
            _follow(settings, sources, follower, rows, quiet)
        status = "complete"
    except KeyboardInterrupt:
        status = "interrupted"
        raise
    finally:
        summary: dict[str, Any] = {
            "status": status,
            "frames": len(rows.times),
            "footage_seconds": round(rows.times[-1] - rows.times[0], 6) if rows.times else 0.0,
            "wall_seconds": round(time.perf_counter() - began, 2),
            "tracks": len(rows.ids),
            "scores": None if labels is None else _scores(settings, sources, labels, rows),
        }
        (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
        _print(summary, settings, folder)
    return summary


def _follow(
    settings: TrackSettings,
    sources: Sequence[Source],
    follower: Follower,
    rows: TrackFile,
    quiet: bool,
) -> None:
    first, lasts = min(source.first for source in sources), [source.last for source in sources]
    seconds = None if None in lasts else max(last or 0.0 for last in lasts) - first
    interrupts = Interrupts()
    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
    with interrupts.caught(), ExitStack() as cleanup:
        bar = progress.Progress(*columns, "{task.description}", disable=quiet, refresh_per_second=4)
        task = cleanup.enter_context(bar).add_task("looking ahead", total=seconds)
        for source in sources:
            source.preview()
        video = None
        if settings.video.enabled:
            ground = _bounds(sources, settings.footprint, np.inf if settings.area else _MAP_REACH)
            video = TrackVideo(rows.path.with_name(VIDEO_FILE), sources, ground, settings.video.crf)
            cleanup.callback(video.close)
        searched: dict[int, Region] = {}  # by each camera, in its latest frame
        for looks in cleanup.enter_context(closing(instants(sources))):
            tracks = follower.update(looks[0].frame.time, [look.detections for look in looks])
            searched.update((look.camera, look.detections.searched) for look in looks)
            with interrupts.held():
                rows.add(tracks, list(searched.values()))
                if video is not None:
                    video.add(looks, tracks)
            latest = f"frame {len(rows.times)}, {len(tracks.ids)} in view"
            bar.update(task, completed=tracks.time - first, description=latest)


def _bounds(sources: Sequence[Source], within: Box, reach: float = np.inf) -> Box:
    """Of all the ground that the cameras see, to `reach` of their heights if any lies so near."""
    views = [view for source in sources for view in source.views(within, reach) if view.area > 0]
    if not views:
        return _bounds(sources, within)
    corners = np.concatenate([view.corners for view in views])
    return Box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())


def _scores(
    settings: TrackSettings, sources: Sequence[Source], labels: Points, rows: TrackFile
) -> dict[str, float] | None:
    tracks = Points.read(rows.path) if rows.ids else NO_POINTS
    interval = min(source.footage.interval for source in sources)
    if frames := labelled_frames(labels, tracks, rows.times, interval):
        return dataclasses.asdict(score(frames, settings.match_distance))
    log.warning(
        "Warning: no scores, as %s labels no tracked frame: its times, %.2f to %.2f s, must be on "
        "the poses' clock.",
        *(settings.labels, labels.times[0], labels.times[-1]),
    )
    return None


def _print(summary: dict[str, Any], settings: TrackSettings, folder: Path) -> None:
    print(
        f"{summary['status'].capitalize()}: {summary['tracks']} tracks in {summary['frames']} "
        f"frames, {summary['footage_seconds']:.1f} s of footage in {summary['wall_seconds']:.1f} s."
    )
    if scores := summary["scores"]:
        print(
            f"F1 {scores['f1']:.3f}, IDF1 {scores['idf1']:.3f}, GOSPA {scores['gospa']:.3f} m, on "
            f"{scores['frames']} labelled frames, matching within {settings.match_distance:g} m."
        )
    print(f"Files: {printable(str(folder))}", flush=True)
