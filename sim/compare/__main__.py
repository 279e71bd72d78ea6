"""`python -m sim.compare planners=[greedy,resilient,refined]`: one video of several planners."""

from __future__ import annotations

from collections.abc import Sequence

from sim.command import command
from sim.compare.arguments import parse


def main(words: Sequence[str] | None = None) -> None:
    arguments = parse(words)
    from sim.compare.flight import compare  # late, so that --help answers at once

    compare(arguments)


if __name__ == "__main__":
    command(main)
