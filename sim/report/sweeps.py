"""Makes a comparison of runs that no study planned, from the settings in which they differ."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

from sim.errors import InputError
from sim.report.labels import setting_label, value_label
from sim.results.comparison import Comparison, Observation, Panel, Run, Value
from sim.results.runs import StoredRun, read_run, video_of

_MAX_PANELS = 12


def compare_runs(folders: Sequence[Path]) -> Comparison:
    root = Path(os.path.commonpath([folder.parent for folder in folders]))
    stored, runs = _read_all(folders, root)
    keys = _telling_keys(stored)
    setting_keys = [key for key in keys if not _is_planner_key(key)]
    x_keys, panel_keys = _axes(stored, setting_keys)
    titles = list(dict.fromkeys(_pairs(run, panel_keys) for run in stored))
    counted: dict[tuple[int, tuple[bool, Value], str, int], Observation] = {}
    for run in sorted(stored, key=lambda run: run.status != "complete"):
        panel, value = titles.index(_pairs(run, panel_keys)), _value(run, x_keys)
        planner, status, problem = _planner(run, keys), run.status, run.error
        place = (panel, _order(value), planner, run.seed)
        if place not in counted:
            metrics = run.metrics if status == "complete" else {}
            counted[place] = Observation(panel, value, planner, run.seed, status, metrics)
        elif status == "complete":
            status, problem = "repeated", "another run has the same settings and seed"
        name, condition = str(run.folder.relative_to(root)), _pairs(run, setting_keys)
        video = video_of(run.folder)
        runs.append(Run(name, run.folder, condition, planner, run.seed, status, problem, video))
    planners = sorted({seen.planner for seen in counted.values()})
    values = sorted({seen.value for seen in counted.values()}, key=_order)
    setting = x_keys[0] if len(x_keys) == 1 else "settings" * bool(x_keys)
    return Comparison(
        title=f"Runs in {root.name}" if len(folders) > 1 else f"Run {folders[0].name}",
        description=f"The runs differ in {', '.join(keys)}." if keys else "",
        panels=[Panel(title, setting, setting_label(setting), values) for title in titles],
        planners=planners,
        baseline="resilient" if "resilient" in planners else planners[0],
        metrics=_metrics(stored),
        observations=[counted[place] for place in sorted(counted)],
        runs=runs,
        configuration={f"All settings of {stored[0].folder.relative_to(root)}": stored[0].config},
        versions={
            name: " and ".join(sorted({run.versions.get(name, "?") for run in stored}))
            for name in stored[0].versions
        },
    )


def _metrics(runs: Sequence[StoredRun]) -> list[str]:
    """Without those that older runs lack, and those of options that no run used."""
    known = [name for name in ("held", "unseen_seconds") if any(name in r.metrics for r in runs)]
    used = [name for name in ("distrusted", "repaired") if any(r.metrics.get(name) for r in runs)]
    return ["tracked", *known, "attack_rate", *used]


def _read_all(folders: Sequence[Path], root: Path) -> tuple[list[StoredRun], list[Run]]:
    """The runs that can be read, and those that cannot."""
    stored, unreadable = [], []
    for folder in folders:
        try:
            stored.append(read_run(folder))
        except InputError as error:
            name = str(folder.relative_to(root))
            unreadable.append(Run(name, folder, "", "", None, "unreadable", str(error)))
    if not stored:
        raise InputError(unreadable[0].problem)
    return stored, unreadable


def _axes(runs: Sequence[StoredRun], keys: list[str]) -> tuple[list[str], list[str]]:
    """The keys along x, and those that make panels. Only a full grid is split into panels."""
    if len(keys) > 1:
        x = max(keys, key=lambda k: (not isinstance(_setting(runs[0], k), str), _kinds(runs, [k])))
        rest = [key for key in keys if key != x]
        panels = _kinds(runs, rest)
        if panels <= _MAX_PANELS and panels * _kinds(runs, [x]) == _kinds(runs, keys):
            return [x], rest
    return keys, []


def _kinds(runs: Sequence[StoredRun], keys: Sequence[str]) -> int:
    return len({tuple(repr(run.settings.get(key)) for key in keys) for run in runs})


def _telling_keys(runs: Sequence[StoredRun]) -> list[str]:
    """The keys that tell the runs apart, without those that only follow from others."""
    typed = set().union(*(run.typed_keys for run in runs))
    every = dict.fromkeys(key for run in runs for key in run.settings)
    kept: list[str] = []
    for key in sorted(every, key=lambda key: (_is_planner_key(key), key not in typed)):
        named = key in (*typed, "planner") and _kinds(runs, [key]) > 1
        if named or _kinds(runs, [*kept, key]) > _kinds(runs, kept):
            kept.append(key)
    return kept


def _is_planner_key(key: str) -> bool:
    return key.partition(".")[0] == "planner"


def _planner(run: StoredRun, keys: Sequence[str]) -> str:
    options = [key for key in keys if key.startswith("planner.")]
    name = run.settings.get("planner", "planner")
    return f"{name} {_pairs(run, options).replace('planner.', '')}".strip()


def _value(run: StoredRun, keys: Sequence[str]) -> Value:
    return _setting(run, keys[0]) if len(keys) == 1 else _pairs(run, keys)


def _pairs(run: StoredRun, keys: Sequence[str]) -> str:
    present = [key for key in keys if key in run.settings]
    return ", ".join(f"{key}={value_label(_setting(run, key))}" for key in present)


def _setting(run: StoredRun, key: str) -> Value:
    value = run.settings.get(key, "unset")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _order(value: Value) -> tuple[bool, Value]:
    return isinstance(value, str), value
