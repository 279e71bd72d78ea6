"""`python -m sim.study study=static`: run or resume an experiment, and write its report."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import hydra
from omegaconf import DictConfig, OmegaConf

from sim.command import command
from sim.config.build import resolved
from sim.config.compose import CONF_DIR, compose
from sim.config.overrides import merged, quoted_value
from sim.errors import RunError
from sim.interrupts import Interrupts
from sim.report.publish import check_replaceable, publish
from sim.report.terminal import print_comparison
from sim.results.manifest import Manifest
from sim.results.study import load_study
from sim.results.study_folder import StudyFolder
from sim.study.arguments import Arguments, parse
from sim.study.design import design, slug
from sim.study.digests import digest
from sim.study.launch import run_all
from sim.tables import printable


def main(words: Sequence[str] | None = None) -> None:
    arguments = parse(words)
    with hydra.initialize_config_dir(CONF_DIR, job_name="study", version_base="1.3"):
        config = _study_config(arguments)
        study = resolved(OmegaConf.masked_copy(config, "study"))["study"]
        manifest = design(
            arguments.name,
            study,
            arguments.for_runs,
            lambda overrides: compose([*arguments.search_path, *overrides]),
        )
        chosen = str(config.hydra.sweep.dir)
        path = Path(chosen).expanduser() if chosen else _default_path(arguments.name, manifest)
        folder = StudyFolder(path.absolute())
        check_replaceable(path)
        folder.claim(manifest, study["accept_changed_code"])
        jobs_folder = quoted_value(str(folder.path / ".launcher"))
        _run(folder, manifest, _study_config(arguments, f"hydra.sweep.dir={jobs_folder}"))
    comparison = load_study(folder)
    print_comparison(comparison, publish([comparison], path))
    if failed := [run for run in comparison.runs if run.status != "complete"]:
        raise RunError(
            f"{len(failed)} of {len(comparison.runs)} runs failed, and the report leaves them out. "
            f"The same command tries them again. The first is {failed[0].folder}: "
            f"{failed[0].problem}"
        )


def _study_config(arguments: Arguments, *overrides: str) -> DictConfig:
    words = merged(arguments.search_path, arguments.for_study, overrides)
    return hydra.compose("study", words, return_hydra_config=True)


def _default_path(name: str, manifest: Manifest) -> Path:
    """The same command finds the same folder again. Other settings or code get another."""
    identity = [[condition.name for condition in manifest.conditions], manifest.sources]
    return Path("outputs/studies") / f"{slug(name) or 'study'}-{digest(identity)}"


def _run(folder: StudyFolder, manifest: Manifest, config: DictConfig) -> None:
    names, finished = list(manifest.runs), 0
    for name in names:
        if (result := folder.result(name)) and result.status == "complete":
            finished += 1
        else:
            folder.forget_result(name)
    where = printable(str(folder.path))
    print(f"{len(names)} runs, {finished} already finished, in {where}", file=sys.stderr)
    try:
        with Interrupts().caught():
            run_all(folder, names, config)
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are kept: the same command resumes.", file=sys.stderr)
        raise


if __name__ == "__main__":
    command(main)
