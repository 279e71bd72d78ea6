"""Spreads the saving of a report's figures over the cores."""

from __future__ import annotations

import gc
import importlib
import io
import os
from collections.abc import Callable, Iterable


def warm_up() -> None:
    """Load what Matplotlib needs for a first figure, so that no fork has to."""
    from matplotlib.figure import Figure

    from sim.report.style import figure_style

    for module in ("publish", "terminal"):
        importlib.import_module(f"sim.report.{module}")
    with figure_style():
        figure = Figure(figsize=(1, 1))
        figure.text(0, 0, "0")
        for kind in ("png", "pdf"):
            figure.savefig(io.BytesIO(), format=kind)
    gc.freeze()  # or each fork would walk, and so copy, all that was imported


def in_forks(count: int, tasks: Iterable[Callable[[], None]]) -> None:
    """Do each task in a fork, `count` at a time. One that fails there is done again here."""
    running: list[tuple[int, Callable[[], None]]] = []

    def wait(most: int) -> None:
        while len(running) > most:
            pid, task = running.pop(0)
            if os.waitpid(pid, 0)[1]:
                task()  # which raises the error where it can be reported

    try:
        for task in tasks:
            wait(count - 1)
            if (pid := os.fork()) == 0:
                try:
                    task()
                    os._exit(0)
                finally:
                    os._exit(1)
            running.append((pid, task))
        wait(0)
    finally:
        for pid, _ in running:
            os.waitpid(pid, 0)
