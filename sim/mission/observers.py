"""Many observers as one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext

from sim.interrupts import Interrupts
from sim.mission.records import FrameRecord, Observer, PlanRecord, RoundRecord
from sim.vehicles.fleet import FlightState
from sim.world.targets.motion import TargetState


class ObserverGroup(Observer):
    """An event reaches all of them or none, so the files agree after an interrupt."""

    def __init__(self, observers: Sequence[Observer], interrupts: Interrupts | None = None) -> None:
        self._observers = observers
        self.reads_tally = any(getattr(observer, "reads_tally", True) for observer in observers)
        self._held = nullcontext if interrupts is None else interrupts.held

    def on_start(self, flight: FlightState, targets: TargetState) -> None:
        self._tell("on_start", flight, targets)

    def on_plan(self, record: PlanRecord) -> None:
        self._tell("on_plan", record)

    def on_frame(self, record: FrameRecord) -> None:
        self._tell("on_frame", record)

    def on_round(self, record: RoundRecord) -> None:
        self._tell("on_round", record)

    def _tell(self, event: str, *records: object) -> None:
        with self._held():
            for observer in self._observers:
                getattr(observer, event)(*records)
