"""Claims a run's folder and its video's name, so that no run overwrites another's files."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from omegaconf import OmegaConf

from sim.errors import InputError
from sim.recording.tables import ROUNDS_FILE
from sim.settings import Settings


def claim_folder(folder: Path, config: Mapping[str, object], overrides: Sequence[str]) -> None:
    """Make the folder this run's own, and save the configuration where Hydra would."""
    saved = folder / ".hydra"
    try:
        saved.mkdir(parents=True, exist_ok=True)
        if not _create(folder / ROUNDS_FILE):
            raise InputError(f"hydra.run.dir={folder} already holds a run: choose another folder.")
        OmegaConf.save(OmegaConf.create(dict(config)), saved / "config.yaml")
        OmegaConf.save(OmegaConf.create(list(overrides)), saved / "overrides.yaml")
    except OSError as error:
        raise unwritable("hydra.run.dir", folder, error) from error


def claim_video(folder: Path, choices: Mapping[str, str], seed: int) -> Path:
    """A new, empty file with a name that says what the run was."""
    words = [choices[group] for group in ("scenario", "planner", "attack") if group in choices]
    stem = re.sub(r"[^\w-]", "-", "_".join([f"{datetime.now():%Y%m%d-%H%M%S}", *words]))[:150]
    try:
        folder.expanduser().mkdir(parents=True, exist_ok=True)
        endings = (f"_{count}" if count > 1 else "" for count in itertools.count(1))
        paths = (folder.expanduser() / f"{stem}_seed{seed}{ending}.mp4" for ending in endings)
        return next(filter(_create, paths)).absolute()
    except OSError as error:
        raise unwritable("video.dir", folder, error) from error


@contextmanager
def claimed_video(settings: Settings, choices: Mapping[str, str]) -> Iterator[Path | None]:
    """The video's file, if one is wanted. It is removed again if it stays empty."""
    if not settings.video.enabled:
        yield None
        return
    video = claim_video(settings.video.dir, choices, settings.seed)
    try:
        yield video
    finally:
        if video.exists() and not video.stat().st_size:
            video.unlink()


def unwritable(key: str, folder: object, error: OSError) -> InputError:
    return InputError(
        f"{key}={folder} cannot be written ({error.strerror}): choose another folder."
    )


def _create(path: Path) -> bool:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
