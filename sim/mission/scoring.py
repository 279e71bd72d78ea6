"""Scores each round, on the beliefs and against ground truth."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import sparse

import planning
from perception.arrays import FloatArray
from perception.defence import Verdict
from perception.gospa import gospa
from planning.attackers.worst_case import STEPS, worst_attack
from planning.deadline import NEVER
from planning.theory import has_guarantee
from sim.mission.credit import Credit, believed
from sim.mission.decision import Decision
from sim.mission.mission import Mission
from sim.mission.quality import DetectionQuality, FlightQuality, held
from sim.mission.records import FrameRecord, RoundRecord, Shot, Tally
from sim.mission.sensing import GeometricSensing
from sim.mission.verdicts import DefenceQuality
from sim.mission.visibility import visibility
from sim.vehicles.fleet import FlightState
from sim.vehicles.legs import Legs, progress
from sim.world.rig import Rig, Scene

_MAX_PENDING = 100_000  # targets times cameras times frames, which bounds the work arrays
_FEW_ATTACKS = 70  # are tried one by one faster than a planning problem is set up


class Scorer:
    """Frames are put by and scored together, as that costs little more than scoring one."""

    def __init__(self, mission: Mission) -> None:
        self.detection = DetectionQuality()
        self.flight = FlightQuality()
        self.defence = DefenceQuality()
        settings = self._settings = mission.settings
        self._rig = Rig(settings, mission.cover)
        drawn = mission.sensing.sigma if isinstance(mission.sensing, GeometricSensing) else 0.0
        tilted = math.radians(settings.camera.attitude_sigma) * mission.stations[:, 2].max()
        error = math.hypot(settings.gps.sigma, drawn, tilted)  # [m]
        self._gate = settings.scene.target_radius + 5 * error  # [m]
        self._close = self._gate - 0.75 * settings.scene.target_radius  # [m]
        self._pending: list[tuple[Scene, Legs, Mapping[int, Shot], Verdict]] = []
        self._verdict = Verdict()  # of the latest frame
        self._ids = mission.first_targets.ids  # of the latest frame
        # By target id: when it was last detected, or else when it came [s].
        self._last_seen = dict.fromkeys(self._ids.tolist(), 0.0)
        self._credit = Credit(self._close)  # in this round
        self._present: set[int] = set()  # target ids, in this round
        self._passed_over: set[tuple[int, int]] = set()  # camera and target id, in this round

    def add(self, scene: Scene, legs: Legs, shots: Mapping[int, Shot], verdict: Verdict) -> None:
        """Take in one frame."""
        self._pending.append((scene, legs, shots, verdict))
        self._verdict = verdict
        self._ids, cameras = scene.targets.ids, self._rig.count
        if len(self._pending) * cameras * (len(self._ids) + cameras) > _MAX_PENDING:
            self._catch_up()

    def tally(self) -> Tally:
        """The round up to the latest frame."""
        self._catch_up()
        tracked = self._credit.tracked(self._verdict.held_back)
        marks = np.array([target in tracked for target in self._ids.tolist()], dtype=bool)
        return Tally(marks, len(tracked), len(self._present))

    def _catch_up(self) -> None:
        if not self._pending:
            return
        scenes, legs, shots, verdicts = zip(*self._pending, strict=True)
        self._pending = []
        flights = [scene.flight for scene in scenes]
        self.flight.add(flights, _setpoints(legs[0], flights))
        footprint = self._settings.camera.footprint
        seen = visibility(scenes, shots, self._rig, footprint, self._gate)
        self.detection.add(seen.reported, seen.errors, seen.detected[seen.clear])
        rows, cameras = seen.inside.nonzero()
        self._passed_over.update(zip(cameras.tolist(), seen.ids[rows].tolist(), strict=True))
        present = set(seen.ids.tolist())
        self._present |= present
        for target in present.difference(self._last_seen):
            self._last_seen[target] = float(seen.times[seen.ids == target][0])
        if self.defence.add([flight.time for flight in flights], shots, verdicts):
            shots = tuple(map(believed, shots, verdicts))
            seen = visibility(scenes, shots, self._rig, footprint, self._gate)
        self._credit.add(seen, shots)

    def end_round(
        self, decision: Decision, attacked: Collection[int], attack_exact: bool, last: FrameRecord
    ) -> RoundRecord:
        plan, posed = decision.plan, decision.posed
        tracked = self._credit.tracked(self._verdict.held_back)
        self._last_seen.update(tracked)
        before = after = worst = 0.0
        guaranteed, exact = self._guaranteed(decision)
        theorem, apart = None, self._settings.team.separation > 0
        if plan is not None and posed is not None:
            hit = [robot for robot, drone in enumerate(decision.drones) if drone in attacked]
            before = posed.detections.objective.value(plan.trajectories)
            after = planning.Attack.on(posed.detections, plan.trajectories, hit).value
            worst_case = worst_attack(posed.detections, np.array(plan.trajectories), STEPS, NEVER)
            worst, exact = worst_case.value, exact and worst_case.exact
            if not apart and has_guarantee(posed.problem):
                theorem = planning.guarantee(posed.problem)
        expected = before + decision.assured
        distance = self._settings.scoring.held_distance
        unseen = [last.flight.time - self._last_seen[id_] for id_ in last.targets.ids.tolist()]
        record = RoundRecord(
            round=last.round,
            choices=decision.choices,
            attacked=tuple(sorted(attacked)),
            expected_unattacked=expected,
            expected=after + decision.assured,
            attack_rate=max(before - worst, 0.0) / expected if expected > 0 else 0.0,
            tracked=len(tracked),
            guaranteed=guaranteed,
            true_count=len(last.targets.ids),
            estimated_count=float(last.estimates.count),
            gospa=gospa(last.targets.positions, last.estimates.positions),
            theorem_ratio=None if theorem is None else theorem.ratio,
            curvature_exact=None if theorem is None else theorem.curvature_exact,
            worst_case_exact=exact and attack_exact,
            upper_bound=None if plan is None else plan.upper_bound,
            evaluations=None if plan is None else plan.evaluations,
            messages=None if plan is None else plan.messages,
            held=held(last.targets.positions, last.estimates.positions, distance),
            unseen_seconds=sum(unseen) / len(unseen) if unseen else None,
            repaired=decision.repaired if apart else None,
            distrusted=self.defence.end_round(),
        )
        self._credit, self._present, self._passed_over = Credit(self._close), set(), set()
        return record

    def _guaranteed(self, decision: Decision) -> tuple[int, bool]:
        """True targets in the flown footprints after the worst removal, and if that is proven."""
        team = self._settings.team.size
        passed_over = [pair for pair in self._passed_over if pair[0] not in decision.held_back]
        assured = {target for camera, target in passed_over if camera >= team}
        pairs = sorted(pair for pair in passed_over if pair[1] not in assured)
        if not pairs:
            return len(assured), True
        if math.comb(team, decision.alpha) <= _FEW_ATTACKS:
            passed: list[set[int]] = [set() for _ in range(team)]
            for drone, target in pairs:
                passed[drone].add(target)
            survivors = combinations(passed, team - decision.alpha)
            return len(assured) + min(len(set().union(*kept)) for kept in survivors), True
        drones, targets = np.array(pairs).T
        seen = sparse.csr_array((np.ones(len(pairs)), (drones, targets)), (team, targets.max() + 1))
        problem = planning.Problem(planning.ExpectedDetections(seen), range(team), decision.alpha)
        hit = planning.attack(problem, range(team))
        return len(assured) + round(hit.value), hit.exact


def _setpoints(legs: Legs, flights: Sequence[FlightState]) -> FloatArray:
    """(frames, drones, 3) [m]."""
    times = np.array([flight.time for flight in flights])
    flown = progress((times - legs.start_time) / legs.duration)
    return legs.starts + flown[:, None, None] * (legs.ends - legs.starts)
