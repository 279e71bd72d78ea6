"""The defence interface."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from perception.detector import Detections
from perception.tracker import Prior, Tracker


@dataclass(frozen=True)
class Verdict:
    """What a defence makes of the cameras, by their numbers. By default it trusts them all."""

    distrusted: tuple[int, ...] = ()  # taken for liars
    doubted: tuple[int, ...] = ()  # they contradict each other, and nothing says who is right
    suspected: tuple[int, ...] = ()  # still believed, though there is evidence against them
    unchecked: tuple[int, ...] = ()  # believed, but no other camera has confirmed them of late

    @property
    def held_back(self) -> tuple[int, ...]:
        """The cameras whose looks do not reach the tracker."""
        return self.distrusted + self.doubted


_ALL_TRUSTED = Verdict()


class Defence:
    """Feeds the tracker. By itself, it believes every camera."""

    tracker: Tracker  # holds the belief; `update` may put another in its place
    check_cost = 0.0  # share of a plan's value that may be given up to check a suspicion

    def start(self, tracker: Tracker, prior: Prior) -> None:
        """Take over a tracker that has just been started with this prior."""
        self.tracker = tracker

    def update(self, time: float, looks: Mapping[int, Detections]) -> Verdict:
        """Take in one look for each working camera, by the camera's number."""
        try:
            self.tracker.update(time, list(looks.values()))
        except (AttributeError, IndexError, TypeError, ValueError) as error:
            for camera, look in looks.items():
                if fault := look.misshapen():
                    raise ValueError(f"camera {camera}'s report is malformed: {fault}.") from error
            raise
        return _ALL_TRUSTED
