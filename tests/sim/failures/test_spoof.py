"""Lying cameras in the closed loop, with the defence and without."""

from dataclasses import replace

import numpy as np
import pytest

import planning
from perception import Prior
from perception.defence import Verdict
from perception.defence.trust import TrustDefence
from perception.markers import MarkerDetector
from perception.trackers.kalman import KalmanTracker
from sim.errors import InputError
from sim.mission.checking import with_checks
from sim.mission.records import Observer
from sim.simulation import Simulation
from tests.support.runs import FAST, fly

SPOOF = ("+attack=spoof", "attack.cameras=[1]", "attack.first_round=2")


class Frames(Observer):
    def __init__(self):
        self.frames = []

    def on_frame(self, record):
        self.frames.append(record)


def flown(*overrides, rounds=4, mode=FAST, watch=True):
    seen = Frames()
    common = (*mode, "planner=refined", "alpha=1", f"rounds={rounds}")
    with Simulation(*common, *overrides, observers=[seen] * watch) as simulation:
        simulation.reset()
        records = [simulation.step() for _ in range(rounds)]
        return records, seen.frames, simulation.situation


def reported_by(frames, cameras):
    return {
        label
        for frame in frames
        for camera in cameras
        for label in frame.shots[camera].detections.labels.tolist()
    }


@pytest.mark.parametrize(
    "kind", ["shift", "drift", "position", "phantom", "flood", "hide", "swap", "replay", "greedy"]
)
def test_each_kind_of_lie_is_caught_and_counted_as_a_failure(kind):
    records, frames, situation = flown(
        *SPOOF, f"attack.kind={kind}", "attack.drift=0.1", "defence=trust", rounds=5
    )
    assert {camera for frame in frames[:15] for camera in frame.lies} == set()
    assert all(list(frame.lies) == [1] for frame in frames[15:])
    assert {record.distrusted for record in records} == {(), (1,)}
    assert (situation.verdict.distrusted, situation.alpha) == ((1,), 0)
    assert records[-1].tracked == len(reported_by(frames[-15:], (0, 2, 3)))


@pytest.mark.parametrize("tracker", ["kalman", "particle", "kalman_paper", "phd"])
def test_a_caught_lie_leaves_nothing_in_the_belief(tracker):
    common = (*SPOOF, f"tracker={tracker}", "attack.first_round=1")
    lied, _, _ = flown(*common, "attack.kind=flood", "defence=trust", rounds=1)
    dark, _, _ = flown(*common, "attack.kind=dark", rounds=1)
    assert lied[0].gospa == pytest.approx(dark[0].gospa, rel=0.1)
    assert flown(*common, "attack.kind=flood", rounds=1)[0][0].gospa > 1.5 * dark[0].gospa


def test_the_verdicts_follow_from_the_reports_alone():
    """A defence that has never met the simulation, let alone the attack, judges alike."""
    _, frames, situation = flown(*SPOOF, "defence=trust", "prior.known=false")
    prior = Prior(situation.arena, np.zeros(0, int), np.zeros((0, 2)), 0.1)
    tracker, defence = KalmanTracker(), TrustDefence()
    tracker.start(prior, np.random.default_rng(0))
    defence.start(tracker, prior)
    for frame in frames:
        looks = {camera: shot.detections for camera, shot in frame.shots.items()}
        assert defence.update(frame.flight.time, looks) == frame.verdict
    assert frames[-1].verdict.distrusted == (1,)


def test_a_lie_too_small_to_miss_its_target_is_not_credited():
    records, frames, _ = flown(*SPOOF, "attack.offset=0.05", rounds=2)
    honest = reported_by(frames[15:], (0, 2, 3))
    assert records[1].tracked == len(honest) < len(reported_by(frames[15:], range(4)))


class Flooding(MarkerDetector):
    """The lowest camera reports every label, each at a random place beneath it."""

    rng = np.random.default_rng(0)

    def detect(self, frame):
        true = super().detect(frame)
        if frame.camera.position[2] > 3.4:
            return true
        places = self.rng.uniform(true.searched.low, true.searched.high, (30, 2))
        noise = np.tile(1e-4 * np.eye(2), (30, 1, 1))
        return replace(true, positions=places, covariances=noise, labels=np.arange(30))


@pytest.mark.parametrize("defence", ["none", "trust"])
def test_a_users_detector_earns_nothing_by_lying_and_is_caught(defence):
    detector = "detector._target_=tests.sim.failures.test_spoof.Flooding"
    records, frames, _ = flown(detector, f"defence={defence}", rounds=2, mode=FAST[:1])
    for record, own in zip(records, (frames[:15], frames[15:]), strict=True):
        assert record.tracked <= len(reported_by(own, (1, 2, 3)))
        assert record.distrusted == ((0,) if defence == "trust" else ())


def test_honest_cameras_in_smoke_are_believed():
    records, _, _ = flown(
        "+attack=occlusion", "gps.sigma=0.1", "defence=trust", rounds=12, watch=False
    )
    assert not any(record.distrusted for record in records)


@pytest.mark.parametrize("cost", [0.05, 0.15])
def test_a_check_costs_no_more_than_it_may(cost):
    with Simulation(*FAST, "planner=refined", "alpha=1") as simulation:
        simulation.reset()
        changed = 0
        for round_ in range(6):
            posed, situation = simulation._started.assessment().posed, simulation.situation
            situation = replace(
                situation, verdict=Verdict(suspected=(round_ % 4, (round_ + 1) % 4))
            )
            plan = list(planning.solve(posed.problem, "refined").trajectories)
            assert with_checks(plan, posed, situation, cost=0.0) == plan
            checked = with_checks(plan, posed, situation, cost)
            for problem in (posed.problem, posed.problem.with_alpha(0)):
                before, after = (planning.attack(problem, p).value for p in (plan, checked))
                assert after >= (1 - cost) * before
            changed += checked != plan
            simulation.step()
    assert changed or cost < 0.15


def test_spells_are_counted_in_the_files(tmp_path):
    spells = ("attack.spell=1", "attack.pause=5", "defence=trust", "planner=refined", "rounds=8")
    run = fly(tmp_path, *FAST, *SPOOF, *spells)
    assert sorted({frame.round for frame in run.frames if frame.lies}) == [2, 8]
    cells = [row["distrusted"] for row in run.table("rounds.csv")]
    assert (cells[0], cells[1], cells[6], cells[7]) == ("", "1", "", "1")
    figures = run.summary["defence"]
    assert (figures["lies"], figures["caught"], figures["false_accusations"]) == (2, 2, 0)
    assert figures["seconds_to_catch"] == pytest.approx(0.8)
    assert run.summary["mean"]["distrusted"] == cells.count("1") / 8


def test_the_budget_sets_how_many_lie():
    _, frames, _ = flown("+attack=spoof", "attack.budget=2", "attack.first_round=1", rounds=1)
    assert len(frames[0].lies) == 2


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("+attack=spoof attack.cameras=[4]", "choose 0 to 3"),
        ("+attack=spoof attack.kind=fib", "attack.kind=fib must be shift or drift"),
        ("+attack=spoof attack.pause=2", "attack.pause=2 needs attack.spell"),
        ("+attack=spoof attack.kind=swap +scenario=search", "swap needs labels"),
        ("defence=trust sensing=broadcast", "no cameras to judge"),
        ("defence=trust defence.memory=1", "defence.memory=1"),
    ],
)
def test_misfits_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        Simulation(*overrides.split())


class ColouredDetector(MarkerDetector):
    def detect(self, frame):
        look = super().detect(frame)
        return replace(look, colours=np.full((len(look.positions), 2, 3), 100.0))


@pytest.mark.parametrize("kind", ["phantom", "flood", "hide"])
def test_a_lie_that_changes_the_count_keeps_colours_in_step(kind):
    overrides = "vehicle=kinematic", "tracker=assigned", "camera.rate=1", f"attack.kind={kind}"
    seen = Frames()
    with Simulation(*SPOOF, *overrides, "attack.first_round=1", observers=[seen]) as simulation:
        simulation.mission.detector.__class__ = ColouredDetector
        simulation.reset()
        simulation.step()
    looks = [shot.detections for frame in seen.frames for shot in frame.shots.values()]
    assert any(look.colours is not None for look in looks)
    assert all(look.colours is None or len(look.colours) == len(look.positions) for look in looks)
