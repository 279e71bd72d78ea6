"""The round: plan, lose cameras, fly, see, track."""

from __future__ import annotations

import time
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from perception.defence import Verdict
from perception.detector import Detections
from perception.tracker import Prior
from sim.errors import RunError
from sim.failures.base import AttackContext, Failure, Outage, ReportContext
from sim.mission.decision import Assessment, Choices, Decision, assess, decide
from sim.mission.mission import Mission
from sim.mission.records import NO_TALLY, FrameRecord, Observer, PlanRecord, RoundRecord, Shot
from sim.mission.scoring import Scorer
from sim.mission.sensors import Sensors
from sim.mission.true_problem import true_problem
from sim.seeds import stream
from sim.vehicles.fleet import FleetSetup
from sim.vehicles.legs import Legs
from sim.world.rig import Footprints, Scene

_INSTANT = 1e-6  # times closer than this are the same [s]


class Loop:
    """Flies one mission. The planner, the detector and the tracker are never given the truth."""

    def __init__(
        self,
        mission: Mission,
        sensors: Sensors,
        scorer: Scorer,
        observer: Observer | None,
        folder: Path | None,
    ) -> None:
        self._mission, self._sensors, self._scorer = mission, sensors, scorer
        self._watched, self._observer = observer is not None, observer or Observer()
        settings = mission.settings
        rng = partial(stream, settings.seed)
        self._planner_rng, self._attack_rng = rng("planner"), rng("attack")
        self._sensing_rng, self._lie_rng = rng("sensing"), rng("lies")
        self._attacked: list[tuple[int, ...]] = []  # in each round so far
        self._assessment: Assessment | None = None
        self.in_round = False  # between steps, true only if one was cut short
        self.frame: FrameRecord | None = None  # the last one of the latest round
        prior, self._verdict = _prior(mission, rng("prior")), Verdict()
        mission.tracker.start(prior, rng("tracker"))
        mission.defence.start(mission.tracker, prior)
        setup = FleetSetup(
            mission.stations, mission.arena, settings.wind, rng("fleet"), folder, settings
        )
        _keep_freed_memory()
        self._flight = mission.fleet.start(setup)
        self._observer.on_start(self._flight, mission.first_targets)

    def step(self, choices: Choices | None = None) -> RoundRecord:
        """One round. Every command, study and environment goes through here."""
        mission, started = self._mission, time.perf_counter()
        assessment = self.assessment()  # beliefs -> candidate trajectories -> objective
        decision = decide(mission.planner, assessment, choices, self._planner_rng)
        number, planning_seconds = assessment.situation.round, time.perf_counter() - started
        self.in_round = True
        outages = self._attack(number, decision)
        legs = mission.fleet.follow(decision.ends, mission.settings.leg.duration)
        self._observer.on_plan(PlanRecord(number, legs, decision.choices, planning_seconds))

        attacked = set(range(mission.settings.team.size)) - set(decision.drones)
        times = self._frame_times(legs)
        for now in times:
            off = self._fly(now, legs, outages)
            scene = self._move_targets()
            shots = self._falsify(scene, self._sensors.shoot(scene, off))  # images -> detector
            looks = self._looks(scene, shots, now == times[-1])
            self._verdict = mission.defence.update(scene.flight.time, looks)  # -> tracker
            self._record(number, legs, scene, shots, now == times[-1])
            attacked |= off
        return self._end_round(decision, attacked)

    def assessment(self) -> Assessment:
        """Made once a round, whoever asks first, as it draws the sampled trajectories."""
        if self._assessment is None:
            self._assessment = assess(
                self._mission, self._flight, self._attacked, self._verdict, self._planner_rng
            )
        return self._assessment

    @property
    def done(self) -> bool:
        flown, first_frame = len(self._attacked), self._mission.settings.frame_times[0]
        ended = flown > 0 and self._past_the_recording(self._flight.time + first_frame)
        return ended or flown >= self._mission.rounds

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

    def _frame_times(self, legs: Legs) -> list[float]:
        times = (legs.start_time + self._mission.settings.frame_times).tolist()
        return [now for now in times if not self._past_the_recording(now)] or times[:1]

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
        return off | {drone for drone, up in enumerate(self._flight.available.tolist()) if not up}

    def _move_targets(self) -> Scene:
        flight = self._flight
        footprints = Footprints(flight, self._mission.settings.camera.footprint)
        return Scene(flight, self._mission.targets.advance(flight.time, footprints))

    def _falsify(self, scene: Scene, shots: dict[int, Shot]) -> dict[int, Shot]:
        """The shots as the attack has them reported."""
        mission = self._mission
        if type(mission.failure).lies is Failure.lies:
            return shots
        looks = {camera: shot.detections for camera, shot in shots.items()}
        context = ReportContext(looks, scene.targets, mission.arena, mission.defence.tracker)
        for camera, lie in mission.failure.lies(context, self._lie_rng).items():
            if camera in shots:
                shots[camera] = Shot(shots[camera].frame, lie.detections, lie.kind, looks[camera])
        return shots

    def _looks(self, scene: Scene, shots: dict[int, Shot], last: bool) -> dict[int, Detections]:
        """What reaches the defence."""
        mission = self._mission
        looks = mission.sensing.broadcast(scene.targets, mission.arena, last, self._sensing_rng)
        if looks is not None:
            return dict(enumerate(looks))
        return {camera: shot.detections for camera, shot in shots.items()}

    def _record(
        self, number: int, legs: Legs, scene: Scene, shots: dict[int, Shot], last: bool
    ) -> None:
        self._scorer.add(scene, legs, shots, self._verdict)
        if self._watched or last:  # else nobody would read the estimates and the tally
            flight, estimates = scene.flight, self._mission.defence.tracker.estimates()
            setpoints = legs.at(flight.time).positions
            tally = self._scorer.tally() if last or self._observer.reads_tally else NO_TALLY
            self.frame = FrameRecord(
                number, flight, setpoints, scene.targets, shots, estimates, tally, self._verdict
            )
            self._observer.on_frame(self.frame)

    def _end_round(self, decision: Decision, attacked: Collection[int]) -> RoundRecord:
        assert self.frame is not None
        exact = self._mission.failure.exact is not False
        record = self._scorer.end_round(decision, attacked, exact, self.frame)
        self._attacked.append(record.attacked)
        self._assessment, self.in_round = None, False
        self._observer.on_round(record)
        return record

    def _past_the_recording(self, now: float) -> bool:
        return now > self._mission.targets.duration + _INSTANT


def _keep_freed_memory() -> None:
    """Else glibc hands a round's arrays back to the system, whose page faults cost a tenth of it.

    It keeps twice the largest block that was ever freed: see M_MMAP_THRESHOLD in mallopt(3).
    """
    np.empty(1 << 23, dtype=np.uint8)


def _prior(mission: Mission, rng: np.random.Generator) -> Prior:
    settings, first = mission.settings.prior, mission.first_targets
    told = slice(None if settings.known else 0)
    positions = rng.normal(first.positions[told], settings.sigma)
    labels = first.ids[told].copy()
    return Prior(mission.arena, labels, positions, settings.sigma, mission.targets.closed)
