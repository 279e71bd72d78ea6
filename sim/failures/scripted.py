"""Failures by timetable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from sim.failures.base import AttackContext, Failure, Outage
from sim.settings import Settings
from sim.typed import Between


@dataclass(frozen=True)
class Event:
    round: Annotated[int, Between(1)]
    robots: tuple[Annotated[int, Between(0)], ...]
    at: Annotated[float, Between(0)] = 0.0  # from the round's start [s]
    rounds: Annotated[int, Between(1)] = 1  # for which the cameras stay off, counting the first
    crash: bool = False


class Scripted(Failure):
    """Follows its events whatever `attack.budget` says."""

    def __init__(self, events: Sequence[Event]) -> None:
        self._events = events

    def check(self, settings: Settings) -> None:
        size, duration = settings.team.size, settings.leg.duration
        for place, event in enumerate(self._events):
            if max(event.robots, default=0) >= size:
                raise ValueError(
                    f"attack.events[{place}].robots={list(event.robots)} names a drone that "
                    f"team.size={size} lacks: choose 0 to {size - 1}."
                )
            if event.at >= duration:
                raise ValueError(
                    f"attack.events[{place}].at={event.at:g} is past the round's end: "
                    f"choose from 0 to below leg.duration={duration:g}."
                )

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        return [
            Outage(drone, event.at if context.round == event.round else 0.0, event.crash)
            for event in self._events
            if event.round <= context.round < event.round + event.rounds
            for drone in event.robots
        ]
