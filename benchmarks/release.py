"""Whole commands, imports included, against the first release. Needs the git history."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from benchmarks.tables import Rows, run_sections

RELEASE = "b20f4a2"
_ROOT = Path(__file__).parents[1]
_ATTACK, _PLAIN = "+attack=worst_case", "video.enabled=false"
_FAST = ["vehicle=kinematic", "sensing=geometric"]
_NO_KERNELS = "import perception.compiled as kernels; kernels.compiled = lambda function: function"
_STEPPING = """
import sys, time
from sim.simulation import Simulation
with Simulation(*sys.argv[1:]) as simulation:
    simulation.reset()
    simulation.step()
    started = time.perf_counter()
    while not simulation.done:
        record = simulation.step()
print((record.round - 1) / (time.perf_counter() - started))
"""


@contextmanager
def _release() -> Iterator[Path]:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for tree in (Path(folder), _ROOT):  # so that neither side compiles its source when timed
            _run(tree, [_ATTACK, "rounds=1"])
        yield Path(folder)


def _python(tree: Path, folder: str, *words: str) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "PYTHONPATH": str(tree)}
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def _run(tree: Path, words: Sequence[str], status: int = 0) -> tuple[float, float | None]:
    """The wall time of `sim.run` [s], and the rounds a second of its loop if it flew."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        result = _python(tree, folder, "-m", "sim.run", *words)
        seconds = time.perf_counter() - started
        if result.returncode != status:
            sys.exit(f"{tree}: {words} ended with {result.returncode}: {result.stderr}")
        for file in Path(folder).rglob("summary.json"):
            summary = json.loads(file.read_bytes())
            return seconds, summary["rounds_completed"] / summary["wall_seconds"]
    return seconds, None


def commands() -> Rows:
    """`python -m sim.run` with these words. Medians of interleaved runs."""
    yield "Command", "Runs", f"{RELEASE} [s]", "Now [s]", "Times as fast"
    with _release() as release:
        for words, status, repeats in (
            ([_ATTACK], 0, 3),
            ([_ATTACK, _PLAIN], 0, 3),
            (["--help"], 0, 7),
            (["nonsense=1"], 2, 7),
            (["alpha=9"], 2, 7),
        ):
            pairs = [
                [_run(tree, words, status)[0] for tree in (release, _ROOT)] for _ in range(repeats)
            ]
            before, now = (statistics.median(side) for side in zip(*pairs, strict=True))
            yield (
                f"`{' '.join(words)}`",
                repeats,
                f"{before:.2f}",
                f"{now:.2f}",
                f"{before / now:.1f}",
            )


def fast() -> Rows:
    """The default patrol under `worst_case`. Medians of five interleaved runs."""
    rates: dict[str, list[float]] = {}
    with _release() as release, tempfile.TemporaryDirectory() as folder:
        long = [_ATTACK, _PLAIN, *_FAST, "rounds=1000"]
        for _ in range(5):
            for name, rate in {
                f"{RELEASE}'s loop, with images and physics": _run(release, [_ATTACK, _PLAIN])[1],
                "`sim.run`, 1,000 rounds, with imports and CSV files": 1000 / _run(_ROOT, long)[0],
                "`Simulation.step`": _python(_ROOT, folder, "-c", _STEPPING, *long).stdout,
                "The same, without the C kernels": _python(
                    _ROOT, folder, "-c", _NO_KERNELS + _STEPPING, *long, "rounds=300"
                ).stdout,
            }.items():
                rates.setdefault(name, []).append(float(rate or "nan"))
    yield "Run", "Rounds a second", "Ratio"
    medians = [statistics.median(each) for each in rates.values()]
    for name, median in zip(rates, medians, strict=True):
        yield name, f"{median:.1f}", f"{median / medians[0]:.1f}"


if __name__ == "__main__":
    run_sections(commands, fast)
