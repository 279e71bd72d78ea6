"""Runs an entry point so that a user's mistake is one line, not a traceback."""

from __future__ import annotations

import argparse
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib.util import find_spec
from pathlib import Path

from sim.config.early import help_text, refuse_plain_mistakes
from sim.config.files import CONF_DIR, ConfigFiles
from sim.config.overrides import as_meant, key_of, search_path_of
from sim.config.refusals import explain
from sim.config.scenarios import scenario_repairs
from sim.errors import InputError, RunError

_WANTS_TRACEBACK = os.environ.get("HYDRA_FULL_ERROR") == "1"


def command(main: Callable[[], object], config_name: str | None = None) -> None:
    """`config_name` is the file in conf/ that `main` has Hydra compose from the command line."""
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises errors in place of printing them
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # users' text, in an ASCII locale
    with exit_on_error():
        words = sys.argv[1:]
        if config_name == "config" and words in (["--help"], ["-h"]):
            print(help_text(str(sys.modules[main.__module__].__doc__), ConfigFiles(), CONF_DIR))
            return
        sys.argv[1:] = _for_hydra(words, config_name) if config_name else as_meant(words)
        if "hydra/launcher=submitit_slurm" in sys.argv and find_spec("submitit"):
            from sim.slurm import watch_queue

            watch_queue()
        main()


def _for_hydra(words: Sequence[str], config_name: str) -> list[str]:
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--config-path", "-cp", default=CONF_DIR)
    parser.add_argument("--config-name", "-cn", default=config_name)
    parser.add_argument("--config-dir", "-cd", action="append", default=[])
    parser.add_argument("-c", nargs="?")  # or it would be taken for the start of one of those
    try:
        flags = parser.parse_known_args(words)[0]
    except argparse.ArgumentError:
        return list(words)
    beside_command = Path(sys.argv[0]).parent / flags.config_path
    folders = [beside_command, *flags.config_dir[-1:], *search_path_of(words)]
    files = ConfigFiles(folders, flags.config_name)
    words = as_meant(words, files)
    if len(folders) == 1 and config_name == "config":
        refuse_plain_mistakes(words, files)
    # Hydra's parser takes the overrides only as one unbroken run of words.
    last = max((place for place, word in enumerate(words) if _is_override(word)), default=0) + 1
    return [*words[:last], *scenario_repairs(words, files), *words[last:]]


def _is_override(word: str) -> bool:
    return "=" in word and not word.startswith("-")


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Exit with 2 for bad input, 1 for a failed run, and 128 plus the signal for an interrupt.

    Inside a Hydra job, this also spares the user Hydra's own line about the failure.
    """
    try:
        yield
    except KeyboardInterrupt as interrupt:
        sys.exit(128 + getattr(interrupt, "signal_number", signal.SIGINT))
    except Exception as error:
        if _WANTS_TRACEBACK or not _is_expected(error):
            raise
        lines = _explain(error).splitlines()
        if not all(map(str.isprintable, lines)):
            from sim.tables.text import printable  # only then, as it takes NumPy along

            lines = list(map(printable, lines))
        print("Error:", "\n".join(lines), file=sys.stderr)
        sys.exit(1 if isinstance(error, RunError) else 2)


@contextmanager
def hydra_job() -> Iterator[tuple[Path, bool]]:
    """The job's folder, and whether it is part of a sweep, where an error must not end the rest."""
    from hydra.core.hydra_config import HydraConfig
    from hydra.types import RunMode

    job = HydraConfig.get()
    folder, in_sweep = Path(job.runtime.output_dir), job.mode == RunMode.MULTIRUN
    try:
        with nullcontext() if in_sweep else exit_on_error():
            yield folder, in_sweep
    finally:
        with suppress(OSError):
            folder.rmdir()  # Hydra made it; this fails unless it is still empty


def _is_expected(error: Exception) -> bool:
    if isinstance(error, InputError | RunError | OSError):
        return True
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    return isinstance(error, HydraException | OmegaConfBaseException | YAMLError)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        # Hydra makes the run's folder before any of our code runs.
        keys = map(key_of, sys.argv[1:])
        key = next((key for key in keys if key.endswith("sweep.dir")), "hydra.run.dir")
        return f"{error.filename} cannot be used ({error.strerror}): check {key}."
    return explain(error)
