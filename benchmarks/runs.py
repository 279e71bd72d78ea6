"""Closed-loop runs for the benchmarks."""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.config.compose import compose
from sim.launch import run_config


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]  # summary.json
    rounds: list[dict[str, Any]]  # rounds.csv; numbers are floats, and empty numeric cells None


def run_seeds(overrides: Sequence[str], seeds: Iterable[int]) -> list[Run]:
    """One run for each seed, in turn, without video."""
    runs = []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            cfg = compose(["video.enabled=false", *overrides, f"seed={seed}"])
            runs.append(Run(run_config(cfg, folder), read_rounds(Path(folder))))
    return runs


def read_rounds(folder: Path) -> list[dict[str, Any]]:
    def parsed(column: str, cell: str) -> str | float | None:
        if column in ("choices", "attacked", "distrusted"):
            return cell
        return float(cell) if cell else None

    with (folder / "rounds.csv").open(newline="", encoding="utf-8") as file:
        return [
            {key: parsed(key, cell) for key, cell in row.items()} for row in csv.DictReader(file)
        ]
