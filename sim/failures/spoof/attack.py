"""Who lies, when, and which lie."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, get_args

import numpy as np

from perception.gospa import gospa
from sim.errors import RunError
from sim.failures.base import AttackContext, Failure, Lie, Outage, ReportContext
from sim.failures.spoof.lies import Kind, LieSizes, Story
from sim.settings import Settings
from sim.typed import Between


@dataclass
class Spoof(LieSizes, Failure):
    """The same cameras lie for the whole run. conf/attack/spoof.yaml explains the settings."""

    kind: Literal[Kind, "greedy", "dark"] = "shift"
    cameras: tuple[Annotated[int, Between(0)], ...] | None = None
    first_round: Annotated[int, Between(1)] = 3
    spell: Annotated[int, Between(1)] | None = None  # [rounds]
    pause: Annotated[int, Between(0)] | None = None  # [rounds]
    collude: bool = True

    def __post_init__(self) -> None:
        if self.pause is not None and self.spell is None:
            raise ValueError(f"pause={self.pause} needs attack.spell: give the rounds of lying.")
        self._liars: list[int] | None = None
        self._stories: dict[Story, list[int]] = {}  # and the cameras that tell each
        self._kinds: dict[Story, Kind] = {}  # in this round
        self._lying = False
        self._since: float | None = None  # when this spell began [s]

    def check(self, settings: Settings) -> None:
        size = settings.team.size
        if max(self.cameras or (), default=0) >= size:
            raise ValueError(
                f"attack.cameras={list(self.cameras or ())} names a drone that team.size={size} "
                f"lacks: choose 0 to {size - 1}."
            )
        if self.kind == "swap" and settings.scene.look != "markers":
            raise ValueError(
                f"attack.kind=swap needs labels, which scene.look={settings.scene.look} lacks: "
                "choose another kind, or detector=markers."
            )

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        if self._liars is None:
            drawn = rng.permutation(context.drones)[: context.problem.alpha].tolist()
            self._liars = sorted(set(drawn if self.cameras is None else self.cameras))
        since = context.round - self.first_round
        if since >= 0 and self.spell is not None and self.pause is not None:
            since %= self.spell + self.pause
        self._lying, self._kinds = 0 <= since < (self.spell or np.inf), {}
        if not self._lying:
            self._since = None
        dark = self._lying and self.kind == "dark"
        return [Outage(camera) for camera in self._liars if dark]

    def lies(self, context: ReportContext, rng: np.random.Generator) -> Mapping[int, Lie]:
        if self.kind == "dark" or not self._liars:
            return {}
        if not self._stories:
            groups = [self._liars] if self.collude else [[camera] for camera in self._liars]
            self._stories = {Story(self, context, rng): group for group in groups}
        if self._lying and self._since is None:
            self._since = context.targets.time
        lies: dict[int, Lie] = {}
        for story, group in self._stories.items():
            cameras = [camera for camera in group if camera in context.looks]
            for camera in cameras:
                story.remember(camera, context.looks[camera])
            if self._since is None or not cameras:
                continue
            tell = partial(_tell, story, cameras, context, context.targets.time - self._since)
            if self.kind != "greedy":
                self._kinds[story] = self.kind
            elif story not in self._kinds:
                harms = {kind: _harm(lies | tell(kind), context) for kind in get_args(Kind)}
                self._kinds[story] = max(harms, key=harms.__getitem__)
            lies |= tell(self._kinds[story])
        return lies


def _tell(
    story: Story, cameras: list[int], context: ReportContext, elapsed: float, kind: Kind
) -> dict[int, Lie]:
    return {camera: Lie(kind, story.tell(kind, camera, context, elapsed)) for camera in cameras}


def _harm(lies: Mapping[int, Lie], context: ReportContext) -> float:
    """The team's GOSPA [m] after this frame, if it believed these lies."""
    try:
        tracker = copy.deepcopy(context.tracker)
    except (TypeError, RuntimeError, copy.Error) as error:
        raise RunError(
            f"attack.kind=greedy tries its lies on copies of the tracker, which cannot be copied "
            f"({error}): give it a __deepcopy__ method, or choose another kind."
        ) from error
    looks = {**context.looks, **{camera: lie.detections for camera, lie in lies.items()}}
    tracker.update(context.targets.time, list(looks.values()))
    return gospa(context.targets.positions, tracker.estimates().positions)
