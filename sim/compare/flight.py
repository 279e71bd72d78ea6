"""Flies the planners round by round in turn, and saves each one's run."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from sim.compare.arguments import CompareArguments
from sim.compare.configs import configs_of
from sim.compare.recorder import ComparisonRecorder, RoundCollector
from sim.errors import InputError
from sim.interrupts import Interrupts
from sim.launch import recorded
from sim.recording.folder import claimed_video
from sim.recording.summary import Summary
from sim.recording.tables import ROUNDS_FILE
from sim.recording.terminal import ProgressBar
from sim.simulation import Simulation
from sim.tables.text import printable

_COLUMNS = {"tracked": "Tracked", "held": "Held", "unseen_seconds": "Seconds unseen"}


def compare(arguments: CompareArguments) -> None:
    """After an error or an interrupt, the folders and the video hold all that was finished."""
    folders = {name: arguments.folder / re.sub(r"[^\w-]", "-", name) for name in arguments.planners}
    simulations = {}
    for name, cfg in configs_of(arguments).items():
        try:
            simulations[name] = Simulation.from_config(cfg, folders[name])
        except InputError as error:
            raise InputError(f"{error} (With planner={name}.)") from error
        if (folders[name] / ROUNDS_FILE).exists():
            raise InputError(
                f"hydra.run.dir={arguments.folder} already holds a run: choose another folder."
            )
    first, interrupts = simulations[arguments.planners[0]], Interrupts()
    choices = {**first.choices, "planner": "-vs-".join(arguments.planners)}
    summaries: dict[str, Summary] = {}
    with interrupts.caught(), claimed_video(first.mission.settings, choices) as video:
        try:
            with ExitStack() as stack:
                collectors = {name: RoundCollector() for name in simulations}
                for name, simulation in simulations.items():
                    run = recorded(simulation, folders[name], interrupts, [collectors[name]])
                    summaries[name] = stack.enter_context(run)
                    summaries[name].video = video
                _fly(simulations, collectors, interrupts, video)
        finally:
            if summaries:
                _print_results(summaries, arguments.folder)


def _fly(
    simulations: Mapping[str, Simulation],
    collectors: Mapping[str, RoundCollector],
    interrupts: Interrupts,
    video: Path | None,
) -> None:
    first, recorder = next(iter(simulations.values())), None
    progress = ProgressBar(first.mission.rounds)
    try:
        recorder = None if video is None else ComparisonRecorder(video, simulations)
        while not first.done:
            records = [simulation.step() for simulation in simulations.values()]
            with interrupts.held():
                if recorder is not None:
                    recorder.add_round(list(collectors.values()), records)
                progress.on_round(max(records, key=lambda record: record.tracked))
    finally:
        with interrupts.held():
            progress.close()
            if recorder is not None:
                recorder.close()


def _print_results(summaries: Mapping[str, Summary], folder: Path) -> None:
    contents = {name: summary.content() for name, summary in summaries.items()}
    last = contents[list(contents)[-1]]
    if last["rounds_completed"]:
        table = Table(
            "Planner",
            *(Column(label, justify="right") for label in _COLUMNS.values()),
            box=box.SIMPLE,
        )
        for name, content in contents.items():
            means = (content["mean"][key] for key in _COLUMNS)
            table.add_row(Text(printable(name)), *("" if m is None else f"{m:.2f}" for m in means))
        Console().print(table)
        print(f"Means of {last['rounds_completed']} rounds on one seed; sim.study gives intervals.")
    if last["simplified"]:
        print(f"Simplified: {' and '.join(last['simplified'])}.")
    print(f"Files: {printable(str(folder))}")
    if last["video"] and last["rounds_completed"]:
        print(f"Video: {printable(last['video'])}")
