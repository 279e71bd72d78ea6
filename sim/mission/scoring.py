"""Scores each round, on the beliefs and against ground truth."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np
from scipy import sparse

import planning
from perception.gospa import gospa
from sim.mission.decision import Decision
from sim.mission.quality import DetectionQuality, FlightQuality, match
from sim.mission.records import FrameRecord, RoundRecord, Shot, Tally
from sim.settings import Settings
from sim.world.cameras import Cameras, Scene


class Scorer:
    def __init__(self, settings: Settings) -> None:
        self.detection = DetectionQuality()
        self.flight = FlightQuality()
        self._settings = settings
        self._gate = settings.scene.target_radius + 5 * settings.gps.sigma  # [m]
        self._tracked: set[int] = set()  # target ids, in this round
        self._present: set[int] = set()  # likewise
        self._passed_over: set[tuple[int, int]] = set()  # camera and target id, in this round

    def see(self, scene: Scene, cameras: Cameras, shots: Mapping[int, Shot]) -> Tally:
        """Take in one frame."""
        targets, flight = scene.targets, scene.flight
        eyes, half = cameras.positions(flight), self._settings.camera.footprint / 2
        x, y = targets.positions.T
        inside = (np.abs(x - eyes[:, :1]) <= half) & (np.abs(y - eyes[:, 1:2]) <= half)
        inside[: len(flight.available)] &= flight.available[:, None]
        watchers, watched = np.nonzero(inside)
        self._passed_over.update(zip(watchers.tolist(), targets.ids[watched].tolist(), strict=True))
        for number, shot in shots.items():
            rows, errors = match(shot.detections, targets, self._gate)
            detected = np.zeros(len(targets.ids), dtype=bool)
            detected[rows] = True
            present = np.flatnonzero(inside[number])
            clear = ~cameras.occluded(scene, number, targets.positions[present])
            self.detection.add(len(shot.detections.positions), errors, detected[present[clear]])
            self._tracked.update(targets.ids[detected & inside[number]].tolist())
        ids = targets.ids.tolist()
        self._present.update(ids)
        marks = np.array([target in self._tracked for target in ids], dtype=bool)
        return Tally(marks, len(self._tracked), len(self._present))

    def end_round(
        self, decision: Decision, attacked: Collection[int], attack_exact: bool, last: FrameRecord
    ) -> RoundRecord:
        plan, posed = decision.plan, decision.posed
        before = after = worst = 0.0
        guaranteed, exact = self._guaranteed(decision)
        theorem = None
        if plan is not None and posed is not None:
            hit = [robot for robot, drone in enumerate(decision.drones) if drone in attacked]
            before = posed.detections.objective.value(plan.trajectories)
            after = planning.Attack.on(posed.detections, plan.trajectories, hit).value
            worst_case = planning.attack(posed.detections, plan.trajectories)
            worst, exact = worst_case.value, exact and worst_case.exact
            theorem = planning.guarantee(posed.problem)
        expected = before + decision.assured
        record = RoundRecord(
            round=last.round,
            choices=decision.choices,
            attacked=tuple(sorted(attacked)),
            expected_unattacked=expected,
            expected=after + decision.assured,
            attack_rate=max(before - worst, 0.0) / expected if expected > 0 else 0.0,
            tracked=len(self._tracked),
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
        )
        self._tracked, self._present, self._passed_over = set(), set(), set()
        return record

    def _guaranteed(self, decision: Decision) -> tuple[int, bool]:
        """True targets in the flown footprints after the worst removal, and if that is proven."""
        team = self._settings.team.size
        assured = {target for camera, target in self._passed_over if camera >= team}
        pairs = sorted(pair for pair in self._passed_over if pair[1] not in assured)
        if not pairs:
            return len(assured), True
        drones, targets = np.array(pairs).T
        seen = sparse.csr_array((np.ones(len(pairs)), (drones, targets)), (team, targets.max() + 1))
        problem = planning.Problem(planning.ExpectedDetections(seen), range(team), decision.alpha)
        hit = planning.attack(problem, range(team))
        return len(assured) + round(hit.value), hit.exact
