"""The round: plan, lose cameras, fly, see, track."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from perception.box import Box
from perception.tracker import Prior
from sim.errors import RunError
from sim.failures.base import AttackContext, Outage
from sim.mission.decision import Decision, decide
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer, PlanRecord, Shot
from sim.mission.scoring import Scorer
from sim.mission.true_problem import true_problem
from sim.seeds import stream
from sim.vehicles.fleet import FleetSetup
from sim.vehicles.legs import Legs
from sim.world.cameras import Cameras, Scene

_INSTANT = 1e-6  # times closer than this are the same [s]


class Loop:
    """Flies one mission. The planner, the detector and the tracker are never given the truth."""

    def __init__(
        self, mission: Mission, cameras: Cameras, scorer: Scorer, observer: Observer, folder: Path
    ) -> None:
        self._mission = mission
        self._cameras = cameras
        self._scorer = scorer
        self._observer = observer
        settings = mission.settings
        rng = partial(stream, settings.seed)
        self._planner_rng, self._attack_rng = rng("planner"), rng("attack")
        self._sensing_rng = rng("sensing")
        mission.tracker.start(_prior(mission, rng("prior")), rng("tracker"))
        setup = FleetSetup(mission.stations, mission.arena, settings.wind, rng("fleet"), folder)
        self._flight = mission.fleet.start(setup)

    def run(self) -> None:
        mission = self._mission
        self._observer.on_start(self._flight, mission.first_targets)
        for number in range(1, mission.rounds + 1):
            self._round(number)
            if self._past_the_recording(self._flight.time + mission.settings.frame_times[0]):
                break

    def _round(self, number: int) -> None:
        mission, settings = self._mission, self._mission.settings
        started = time.perf_counter()
        decision = decide(
            mission, mission.fleet.stations(), self._flight.available, self._planner_rng
        )
        planning_seconds = time.perf_counter() - started
        outages = self._attack(number, decision)
        legs = mission.fleet.follow(decision.ends, settings.leg.duration)
        self._observer.on_plan(PlanRecord(number, legs, decision.choices, planning_seconds))

        attacked = set(range(settings.team.size)) - set(decision.drones)
        times = (legs.start_time + settings.frame_times).tolist()
        times = [now for now in times if not self._past_the_recording(now)] or times[:1]
        for now in times:
            off = self._fly(now, legs, outages)
            attacked |= off
            frame = self._sense(number, legs, off, ends_round=now == times[-1])
            self._observer.on_frame(frame)
        exact = mission.failure.exact is not False
        self._observer.on_round(self._scorer.end_round(decision, attacked, exact, frame))

    def _attack(self, number: int, decision: Decision) -> Sequence[Outage]:
        mission, posed, plan = self._mission, decision.posed, decision.plan
        if posed is None or plan is None:
            return ()
        team = mission.settings.team.size
        budget = max(mission.budget - (team - len(decision.drones)), 0)
        chosen, now = list(plan.trajectories), self._flight.time
        context = AttackContext(
            round=number,
            duration=mission.settings.leg.duration,
            drones=decision.drones,
            problem=posed.problem.with_alpha(budget),
            trajectories=plan.trajectories,
            true_problem=partial(true_problem, mission, posed.candidates, chosen, now, budget),
        )
        outages = list(mission.failure.outages(context, self._attack_rng))
        for outage in outages:
            if outage.drone not in range(team):
                raise RunError(f"attack named drone {outage.drone}: choose 0 to {team - 1}.")
        return sorted(outages, key=lambda outage: outage.at)

    def _fly(self, now: float, legs: Legs, outages: Sequence[Outage]) -> set[int]:
        """Fly until `now`, and say whose cameras are off then."""
        fleet, off = self._mission.fleet, set()
        for outage in outages:
            moment = legs.start_time + outage.at
            if moment > now + _INSTANT:
                break
            off.add(int(outage.drone))
            if outage.crash and self._flight.available[outage.drone]:
                self._flight = fleet.advance(min(max(moment, self._flight.time), now))
                fleet.cut_motors(outage.drone)
        self._flight = fleet.advance(now)
        return off | set(np.flatnonzero(~self._flight.available).tolist())

    def _sense(self, number: int, legs: Legs, off: set[int], ends_round: bool) -> FrameRecord:
        mission, cameras, flight = self._mission, self._cameras, self._flight
        side = mission.settings.camera.footprint
        footprints = [Box.square(side, place) for place in flight.positions[flight.available]]
        scene = Scene(flight, mission.targets.advance(flight.time, footprints))

        shots = {}
        for camera in range(cameras.count):
            if camera not in off:
                frame = cameras.capture(scene, camera)
                shots[camera] = Shot(frame, mission.detector.detect(frame))
        looks = mission.sensing.broadcast(
            scene.targets, mission.arena, ends_round, self._sensing_rng
        )
        if looks is None:
            looks = [shot.detections for shot in shots.values()]
        mission.tracker.update(flight.time, looks)

        setpoints = legs.at(flight.time).positions
        self._scorer.flight.add(flight, setpoints)
        tally = self._scorer.see(scene, cameras, shots)
        estimates = mission.tracker.estimates()
        return FrameRecord(number, flight, setpoints, scene.targets, shots, estimates, tally)

    def _past_the_recording(self, now: float) -> bool:
        return now > self._mission.targets.duration + _INSTANT


def _prior(mission: Mission, rng: np.random.Generator) -> Prior:
    settings, first = mission.settings.prior, mission.first_targets
    told = slice(None if settings.known else 0)
    positions = rng.normal(first.positions[told], settings.sigma)
    labels = first.ids[told].copy()
    return Prior(mission.arena, labels, positions, settings.sigma, mission.targets.closed)
