"""How well the defence did, against the lies that were really told."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from statistics import fmean

from perception.defence import Verdict
from sim.mission.records import Shot


class DefenceQuality:
    """Knows only of the attack's lies: one that a user's detector tells counts as honesty."""

    def __init__(self) -> None:
        self._began: dict[int, float | None] = {}  # each running spell [s]; None once caught
        self._spells = 0
        self._delays: list[float] = []  # [s]
        self._suspect: set[int] = set()  # have lied, and not been trusted since they stopped
        self._honest: set[int] = set()  # working cameras that are not suspect, in this round
        self._honest_rounds = self._accusations = 0
        self._accused: set[int] = set()  # of the honest, in this round
        self._distrusted: set[int] = set()  # in this round

    def add(
        self,
        times: Sequence[float],
        shots: Sequence[Mapping[int, Shot]],
        verdicts: Sequence[Verdict],
    ) -> bool:
        """Take in some frames, and say whether any has a lie or a distrusted camera."""
        eventful = False
        for time, taken, verdict in zip(times, shots, verdicts, strict=True):
            lying = [camera for camera, shot in taken.items() if shot.lie is not None]
            if lying or verdict.distrusted or self._suspect or self._began:
                self._note(time, taken.keys(), lying, verdict.distrusted)
                eventful = True
            else:
                self._honest.update(taken)
        return eventful

    def _note(
        self, time: float, working: Collection[int], lying: list[int], distrusted: tuple[int, ...]
    ) -> None:
        self._distrusted.update(distrusted)
        self._suspect = self._suspect.intersection(distrusted).union(lying)
        for camera in working:
            if camera not in lying:
                self._began.pop(camera, None)
            elif camera not in self._began:
                self._began[camera] = time
                self._spells += 1
        for camera in distrusted:
            if (began := self._began.get(camera)) is not None:
                self._delays.append(time - began)
                self._began[camera] = None
        honest = set(working) - self._suspect
        self._honest |= honest
        self._accused |= honest.intersection(distrusted)

    def end_round(self) -> tuple[int, ...]:
        """The cameras that were distrusted at any time in the round."""
        distrusted = tuple(sorted(self._distrusted))
        self._honest_rounds += len(self._honest)
        self._accusations += len(self._accused)
        self._honest, self._accused, self._distrusted = set(), set(), set()
        return distrusted

    def summary(self) -> dict[str, float | None]:
        rounds = self._honest_rounds
        return {
            "lies": self._spells,
            "caught": len(self._delays),
            "seconds_to_catch": round(fmean(self._delays), 6) if self._delays else None,
            "false_accusations": self._accusations,
            "false_accusation_rate": self._accusations / rounds if rounds else None,
        }
