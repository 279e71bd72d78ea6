"""Write one HTML report from finished runs, Hydra sweeps and studies."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from sim.command import command
from sim.errors import InputError
from sim.recording.summary import SUMMARY_FILE
from sim.report.publish import publish
from sim.report.sweeps import compare_runs
from sim.results.study import load_study
from sim.results.study_folder import MANIFEST_FILE, StudyFolder
from sim.tables import printable


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m sim.report", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="searched in depth")
    parser.add_argument(
        "--output", "-o", type=Path, metavar="FOLDER", help="DIR if there is one, else ./report"
    )
    options = parser.parse_args(words)
    found = dict.fromkeys(path for folder in options.folders for path in _search(folder))
    studies = [path for path in found if (path / MANIFEST_FILE).is_file()]
    comparisons = [load_study(StudyFolder(path)) for path in studies]
    if runs := [path for path in found if path not in studies]:
        comparisons.append(compare_runs(runs))
    default = options.folders[0] if len(options.folders) == 1 else Path("report")
    page = publish(comparisons, options.output or default)
    every = [run for comparison in comparisons for run in comparison.runs]
    counted = sum(run.status == "complete" for run in every)
    print(f"Report of {counted} finished runs out of {len(every)}: {printable(str(page))}")


def _search(top: Path) -> list[Path]:
    """The folders of studies and of runs at or below `top`."""
    if not top.is_dir():
        raise InputError(f"{top} is not a folder.")
    found = []
    for folder, children, names in os.walk(top.resolve()):
        children[:] = sorted((name for name in children if name[0] != "."), key=_natural)
        if MANIFEST_FILE in names or SUMMARY_FILE in names:
            found.append(Path(folder))
        if MANIFEST_FILE in names:
            children.clear()
    if not found:
        raise InputError(
            f"{top} holds no run: there is no {SUMMARY_FILE} or {MANIFEST_FILE} in it."
        )
    return found


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


if __name__ == "__main__":
    command(main)
