"""Reads a study's folder, finished or not, for a report."""

from __future__ import annotations

from dataclasses import replace

from sim.config.compose import ORIGIN_KEY
from sim.results.comparison import Comparison, Observation, Run
from sim.results.runs import video_of
from sim.results.study_folder import Result, StudyFolder


def load_study(folder: StudyFolder) -> Comparison:
    manifest = folder.manifest()
    runs, observations = [], []
    for name, (condition, seed) in manifest.runs.items():
        result = folder.result(name) or Result("unfinished")
        path, planner = folder.run(name), condition.planner
        run = Run(name, path, condition.label, planner, seed, result.status, result.error)
        runs.append(replace(run, video=video_of(path)))
        for panel, value, number in condition.places:
            metrics = result.measurements[number] if result.measurements else {}
            observations.append(Observation(panel, value, planner, seed, result.status, metrics))
    observations.sort(
        key=lambda seen: (
            seen.panel,
            manifest.panels[seen.panel].values.index(seen.value),
            manifest.planners.index(seen.planner),
        )
    )
    first = manifest.conditions[0]
    example = {key: value for key, value in first.config.items() if key != ORIGIN_KEY}
    return Comparison(
        title=manifest.title,
        description=manifest.description,
        panels=manifest.panels,
        planners=manifest.planners,
        baseline=manifest.baseline,
        metrics=manifest.metrics,
        observations=observations,
        runs=runs,
        configuration={
            "The study": {"study": manifest.definition, "command line": manifest.overrides},
            f"All settings of {first.planner} {first.label}".strip(): example,
        },
        versions=manifest.versions,
    )
