"""A mission to step from Python, one round at a time."""

from __future__ import annotations

import copy
import logging
import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

from omegaconf import DictConfig

import planning
from sim.config.build import build_mission
from sim.config.compose import compose, origin_of
from sim.errors import InputError, RunError
from sim.mission.decision import Choices
from sim.mission.loop import Loop
from sim.mission.mission import Mission
from sim.mission.observers import ObserverGroup
from sim.mission.records import FrameRecord, Observer, RoundRecord
from sim.mission.scoring import Scorer
from sim.mission.sensors import open_sensors
from sim.mission.situation import Situation

__all__ = ["Simulation", "Situation"]

# An observer of every mission, or a function that makes one for each, which is closed with it.
ObserverSource = Observer | Callable[[Mission], Observer]


class Simulation:
    """Takes the overrides of `python -m sim.run`. Writes no files and prints nothing.

    `config_dir` is as `--config-dir`. Wrong settings raise `InputError` here, before any flight.
    """

    def __init__(
        self,
        *overrides: str,
        config_dir: Path | str | None = None,
        observers: Iterable[ObserverSource] = (),
    ) -> None:
        with _logged_only():
            self._configure(compose(overrides, config_dir), None)
        self._observers += observers
        settings = self.mission.settings
        for key, wanted in (("gui", settings.gui), ("rerun.enabled", settings.rerun.enabled)):
            if wanted:
                raise InputError(f"{key}=true needs python -m sim.run: a Simulation shows nothing.")

    @classmethod
    def from_config(cls, cfg: DictConfig, folder: Path | None = None) -> Self:
        """From a composed configuration. A vehicle may keep its own logs in `folder`."""
        simulation = cls.__new__(cls)
        simulation._configure(copy.deepcopy(cfg), folder)
        return simulation

    def _configure(self, cfg: DictConfig, folder: Path | None) -> None:
        self.config, self._folder = cfg, folder
        self.choices = origin_of(cfg).choices  # the option of each group
        self._observers: list[ObserverSource] = []
        self._cleanup = ExitStack()
        self._loop: Loop | None = None
        self._closed = False
        self._build()

    def _build(self) -> None:
        self.mission = build_mission(self.config)  # it holds ground truth
        self.scorer = Scorer(self.mission)
        self._flown = False

    def attach(self, observer: ObserverSource) -> None:
        """Add an observer, from the next `reset` on. Closing an `Observer` is left to its owner."""
        self._observers.append(observer)

    def reset(self, seed: int | None = None) -> Situation:
        """Start the mission anew. Without a seed, the last one stays: at first, the key `seed`."""
        before = self.config.seed
        self.config.seed = before if seed is None else _whole(seed)
        self.close()
        self._loop = None
        if self._flown or self.config.seed != before:
            with _logged_only():
                self._build()
        self._flown = True
        with ExitStack() as cleanup:
            sensors = open_sensors(self.mission)
            cleanup.callback(sensors.close)
            observers = []
            for source in self._observers:
                observers.append(source(self.mission) if callable(source) else source)
                if callable(source):
                    cleanup.callback(observers[-1].close)
            cleanup.callback(self.mission.fleet.close)  # last in, so that landing comes first
            group = ObserverGroup(observers) if observers else None
            self._loop = Loop(self.mission, sensors, self.scorer, group, self._folder)
            self._cleanup, self._closed = cleanup.pop_all(), False
        return self.situation

    def step(self, choices: Choices | None = None) -> RoundRecord:
        """Fly one round, and return its row of rounds.csv.

        `choices` names one of `situation.options` for each drone. None, for one drone or for all,
        leaves it to the configured planner. What is given for a lost drone is passed over.
        """
        if self.done:
            raise RunError("The mission is over: call reset() to fly again.")
        if self._open.in_round:
            raise RunError("The last round was cut short by an error: call reset() to fly again.")
        return self._open.step(choices)

    @property
    def done(self) -> bool:
        return self._started.done

    @property
    def situation(self) -> Situation:
        """What the team knows before the next round."""
        return self._open.assessment().situation

    @property
    def problem(self) -> planning.Problem | None:
        """What the planner would be given for the next round; None once no drone flies."""
        posed = self._open.assessment().posed
        return None if posed is None else posed.problem

    @property
    def frame(self) -> FrameRecord | None:
        """The latest round's last instant, with its images and ground truth; None before one."""
        return self._started.frame

    def close(self) -> None:
        """Land, and let go of the physics and the renderer. `reset` starts them again."""
        self._closed = True
        self._cleanup.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _started(self) -> Loop:
        if self._loop is None:
            raise RunError("No mission is under way: call reset() first.")
        return self._loop

    @property
    def _open(self) -> Loop:
        if self._closed:
            raise RunError("The simulation is closed: call reset() to fly again.")
        return self._started


def _whole(seed: int) -> int:
    try:
        if (number := operator.index(seed)) >= 0:
            return number
    except TypeError:
        pass
    raise InputError(f"seed={seed!r} must be a whole number, 0 or more.")


@contextmanager
def _logged_only() -> Iterator[None]:
    """Warnings reach a program's own log handlers, but not Python's fallback to the console."""
    logger, handler = logging.getLogger("sim"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
