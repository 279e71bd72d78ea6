"""`python -m sim.study study=static`: run or resume an experiment, and write its report."""

from __future__ import annotations

import os
from collections.abc import Sequence

from sim.command import command
from sim.study.arguments import parse


def main(words: Sequence[str] | None = None) -> None:
    from sim.study.conduct import conduct

    conduct(parse(words), may_fork=False)


def _command() -> None:
    """A fresh process has no threads yet, so it can fork its workers."""
    arguments = parse(None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy reads it as it loads
    from sim.study.conduct import conduct

    conduct(arguments, may_fork=True)


if __name__ == "__main__":
    command(_command)
