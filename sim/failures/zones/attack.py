"""Zones strike the drones that fly over them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

import numpy as np

import planning
from perception.arrays import FloatArray
from perception.box import Box
from sim.coverage import cover, distinct_paths
from sim.failures.base import AttackContext, Failure, Outage
from sim.failures.risk import Risk, surviving_frames
from sim.failures.zones.learned import FlownLeg, LearnedRisk, Outcome
from sim.failures.zones.zone import KnownRisk, Zone
from sim.typed import Between
from sim.vehicles.legs import progress

_MAX_ZONES = 100
_PHASES = np.linspace(0, 1, 1001)  # shares of a leg's duration
_FLOWN = progress(_PHASES)


class Zones(Failure):
    """The worst-case attacker spends `attack.budget` besides, which lost drones use up."""

    def __init__(
        self,
        zones: Sequence[Zone],
        knowledge: Literal["known", "learned", "ignored"] = "known",
        reach: Annotated[float, Between(0.01, 1000)] = 0.5,  # [m]
    ) -> None:
        if len(zones) > _MAX_ZONES:
            raise ValueError(f"zones has {len(zones)} entries: the limit is {_MAX_ZONES}.")
        self.zones, self.knowledge, self._reach = tuple(zones), knowledge, reach
        self.learned: LearnedRisk | None = None  # from the first round on

    def risk(self, arena: Box) -> Risk | None:
        if self.knowledge == "learned":
            self.learned = self.learned or LearnedRisk(arena, self._reach)
        return KnownRisk(self.zones) if self.knowledge == "known" else self.learned

    def outages(self, context: AttackContext, rng: np.random.Generator) -> Sequence[Outage]:
        situation: Any = context.problem.situation
        legs, chosen = situation.candidates, list(context.trajectories)
        starts, ends = legs.starts[chosen], legs.ends[chosen]
        # Drawn for every zone and drone, so that one plan's luck is another's too.
        draws = rng.random((len(self.zones), len(situation.available)))[:, context.drones]
        outages = (
            self._worst_case(context, starts, ends, rng.spawn(1)[0])
            if context.problem.alpha
            else []
        )
        for zone, luck in zip(self.zones, draws, strict=True):
            entry = zone.entry(starts, ends)
            for robot in np.flatnonzero((entry <= 1) & (luck < zone.probability)):
                at = context.duration * float(np.interp(entry[robot], _FLOWN, _PHASES))
                outages.append(Outage(context.drones[robot], at, zone.effect == "crash"))
        if self.learned is not None:
            self.learned.update(list(_flown_legs(context, starts, ends, outages)), situation.alpha)
        return outages

    def _worst_case(
        self, context: AttackContext, starts: FloatArray, ends: FloatArray, rng: np.random.Generator
    ) -> list[Outage]:
        """The attacker knows its zones, whether or not the team does."""
        situation: Any = context.problem.situation
        robots, forecast = np.arange(len(starts)), situation.forecast
        legs = planning.Candidates(robots, ("",) * len(robots), starts, ends)
        flown = progress(situation.frame_times / context.duration)
        geometry = legs, flown, forecast.paths, situation.footprint
        working = 1 - KnownRisk(self.zones).along(starts, ends, flown)[0]
        seen = surviving_frames(cover(*geometry), *geometry, working, rng)
        objective = planning.ExpectedDetections(*distinct_paths(seen, forecast.weights))
        problem = planning.Problem(objective, robots, context.problem.alpha)
        hit = planning.attack(problem, range(len(robots)))
        self.exact = hit.exact
        return [Outage(context.drones[robot]) for robot in hit.robots]


def _flown_legs(
    context: AttackContext, starts: FloatArray, ends: FloatArray, outages: Sequence[Outage]
) -> Iterator[FlownLeg]:
    """What the team will have seen by its next plan: where cameras went dark, but never why."""
    situation: Any = context.problem.situation
    times = situation.frame_times
    for drone, start, end in zip(context.drones, starts, ends, strict=True):
        own = [outage for outage in outages if outage.drone == drone]
        crashes = [outage.at for outage in own if outage.crash]
        at = min(crashes or [outage.at for outage in own], default=context.duration)
        frame = min(int(times.searchsorted(at)), len(times) - 1)
        stop = start + progress(times[frame] / context.duration) * (end - start)
        outcome: Outcome = "lost" if crashes else "jammed" if own else "worked"
        yield FlownLeg(start, stop, end, "dark" if outcome == "jammed" and not frame else outcome)
