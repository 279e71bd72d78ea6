import itertools
from dataclasses import replace

import numpy as np
import pytest

import planning
from perception.trackers.kalman import KalmanTracker
from sim.errors import RunError
from sim.world.cameras import Cameras
from tests.support.runs import Flown, fly

ATTACK = "+attack=worst_case"


@pytest.fixture(scope="module")
def patrol(tmp_path_factory):
    return fly(tmp_path_factory.mktemp("patrol"), ATTACK, "rounds=6")


def test_the_patrol_sees_and_flies_within_its_limits(patrol):
    detection, flight = patrol.summary["detection"], patrol.summary["flight"]
    assert detection["recall"] >= 0.99
    assert detection["false_positives"] == 0
    assert detection["rms_error_m"] <= 0.03
    assert flight["max_error_m"] <= 0.25
    assert flight["min_separation_m"] > 0.5
    assert patrol.summary["mean"]["tracked"] > 5


def test_drones_start_on_the_axes_and_fly_the_legs_that_they_name(patrol):
    steps = {"forward": (3, 0), "back": (-3, 0), "left": (0, 3), "right": (0, -3)}
    assert patrol.plans[0].legs.starts[:, :2].tolist() == [[3, 0], [0, 3], [-3, 0], [0, -3]]
    assert len(set(patrol.plans[0].legs.starts[:, 2])) == 4
    for plan in patrol.plans:
        moved = (plan.legs.ends - plan.legs.starts)[:, :2]
        np.testing.assert_allclose(moved, [steps[name] for name in plan.choices], atol=1e-9)
        assert np.abs(plan.legs.ends[:, :2]).max() <= 5


def test_tracked_and_guaranteed_follow_from_the_true_positions(patrol):
    for row in patrol.rounds:
        passed, detected = [set() for _ in range(4)], set()
        for frame in (frame for frame in patrol.frames if frame.round == row.round):
            for drone in range(4):
                gaps = frame.targets.positions - frame.flight.positions[drone, :2]
                inside = set(frame.targets.ids[np.abs(gaps).max(axis=1) <= 1.5])
                passed[drone] |= inside
                if drone in frame.shots:
                    detected |= inside & set(frame.shots[drone].detections.labels)
        assert row.tracked == len(detected)
        assert row.guaranteed == min(len(a | b) for a, b in itertools.combinations(passed, 2))


def test_held_and_unseen_seconds_follow_from_the_frames(patrol):
    last_seen = np.zeros(30)
    for row in patrol.rounds:
        for frame in (frame for frame in patrol.frames if frame.round == row.round):
            for drone, shot in frame.shots.items():
                gaps = frame.targets.positions - frame.flight.positions[drone, :2]
                labels = shot.detections.labels
                last_seen[labels[np.abs(gaps[labels]).max(axis=1) <= 1.5]] = frame.flight.time
        assert row.unseen_seconds == pytest.approx(frame.flight.time - last_seen.mean())
        own = np.hypot(*(frame.estimates.positions - frame.targets.positions).T)
        assert np.count_nonzero(own <= 0.5) <= row.held <= 30
    assert patrol.rounds[-1].held < patrol.rounds[0].held


def test_the_attack_rate_is_the_share_that_the_worst_case_takes(patrol, tmp_path):
    for row in patrol.rounds:
        assert row.attack_rate == pytest.approx(1 - row.expected / row.expected_unattacked)
    unattacked = fly(tmp_path, "rounds=1").rounds[0]
    assert unattacked.attacked == ()
    assert unattacked.expected == unattacked.expected_unattacked
    assert unattacked.attack_rate == patrol.rounds[0].attack_rate > 0


def test_an_attacked_drone_flies_on_blind_and_comes_back(tmp_path):
    patrol = fly(tmp_path, "+attack=random", "rounds=4", "camera.rate=1")
    for frame in patrol.frames:
        attacked = patrol.rounds[frame.round - 1].attacked
        assert len(attacked) == 2
        assert set(frame.shots) == {0, 1, 2, 3} - set(attacked)
        assert frame.flight.available.all()
    assert len({row.attacked for row in patrol.rounds}) > 1


def test_one_seed_gives_the_same_bytes_with_video_or_without(tmp_path):
    plain, filmed = (
        fly(tmp_path / name, ATTACK, "planner=random", f"video.enabled={name == 'filmed'}")
        for name in ("plain", "filmed")
    )
    for name in ("rounds.csv", "truth.csv", "estimates.csv", "flight.csv"):
        assert plain.bytes(name) == filmed.bytes(name)
    other = fly(tmp_path / "other", ATTACK, "planner=random", "seed=1")
    assert other.bytes("rounds.csv") != plain.bytes("rounds.csv")


def test_targets_move_alike_whatever_the_planner_and_the_attack(tmp_path):
    first = fly(tmp_path / "a", "planner=greedy")
    second = fly(tmp_path / "b", "planner=random", "+attack=omniscient")
    assert first.bytes("truth.csv") == second.bytes("truth.csv")
    assert first.bytes("flight.csv") != second.bytes("flight.csv")


def blank_cameras(monkeypatch, numbers):
    capture = Cameras.capture

    def blanked(self, scene, number):
        frame = capture(self, scene, number)
        return replace(frame, image=0 * frame.image) if number in numbers else frame

    monkeypatch.setattr(Cameras, "capture", blanked)


@pytest.mark.parametrize("scenario", [[], ["+scenario=search"]])
def test_blank_images_track_nothing(tmp_path, monkeypatch, scenario):
    blank_cameras(monkeypatch, range(4))
    flown = fly(tmp_path, *scenario, "alpha=0")
    assert [row.tracked for row in flown.rounds] == [0, 0]
    assert all(row.guaranteed > 0 for row in flown.rounds)


def test_an_attacked_camera_changes_no_estimate(tmp_path, monkeypatch):
    script = ["+attack=scripted", "attack.events=[{round:1,robots:[1],rounds:2}]"]
    before = fly(tmp_path / "before", *script).bytes("estimates.csv")
    blank_cameras(monkeypatch, [1])
    assert fly(tmp_path / "attacked", *script).bytes("estimates.csv") == before
    blank_cameras(monkeypatch, [0])
    assert fly(tmp_path / "working", *script).bytes("estimates.csv") != before


def test_the_tracker_starts_from_a_noisy_prior(tmp_path, monkeypatch):
    priors, start = [], KalmanTracker.start
    monkeypatch.setattr(
        KalmanTracker, "start", lambda self, p, rng: (priors.append(p), start(self, p, rng))
    )
    truth = fly(tmp_path / "known", "rounds=1").table("truth.csv")[:30]
    errors = priors[0].positions - [[float(row["x"]), float(row["y"])] for row in truth]
    assert 0.07 < errors.std() < 0.13
    fly(tmp_path / "unknown", "rounds=1", "prior.known=false")
    assert len(priors[1].labels) == len(priors[1].positions) == 0


def test_broadcast_informs_the_tracker_but_only_cameras_track(tmp_path):
    flown = fly(tmp_path, "sensing=broadcast", "alpha=4", ATTACK, "rounds=4")
    last = flown.frames[-1]
    assert np.abs(last.estimates.positions - last.targets.positions).mean() < 0.15
    assert [row.tracked for row in flown.rounds] == [0] * 4


@pytest.mark.parametrize(
    "overrides",
    ["targets.count=0", "team.size=1 alpha=1", "alpha=4", "alpha=0 targets.count=0 team.size=1"],
)
def test_empty_cases_run_with_video(tmp_path, overrides):
    flown = fly(tmp_path, ATTACK, "video.enabled=true", "camera.rate=1", *overrides.split())
    assert flown.summary["status"] == "complete"
    assert [(row.tracked, row.guaranteed, row.expected) for row in flown.rounds] == [(0, 0, 0)] * 2
    assert b"NaN" not in flown.bytes("summary.json")


def test_the_budget_can_differ_from_alpha(tmp_path):
    flown = fly(tmp_path, ATTACK, "attack.budget=3", "alpha=1")
    assert [len(row.attacked) for row in flown.rounds] == [3, 3]
    assert all(row.tracked < row.guaranteed for row in flown.rounds)


def test_fixed_cameras_survive_any_attack_and_are_planned_around(tmp_path):
    fixed = "camera.fixed=[[0,0],[3,3]]"
    for row in fly(tmp_path / "blind", ATTACK, "alpha=4", fixed).rounds:
        assert row.tracked == row.guaranteed > 0
        assert row.expected == pytest.approx(row.tracked, abs=2)
    everywhere = [[x, y] for x in (-3.5, -1.2, 1.2, 3.5) for y in (-3.5, -1.2, 1.2, 3.5)]
    row = fly(tmp_path / "all", ATTACK, "rounds=1", f"camera.fixed={everywhere}").rounds[0]
    assert (row.tracked, row.attack_rate) == (30, 0)
    assert row.expected == pytest.approx(30, abs=0.1)


def test_gps_noise_reaches_the_covariances(tmp_path):
    errors = []
    for frame in fly(tmp_path, "gps.sigma=0.1").frames:
        for look in (shot.detections for shot in frame.shots.values()):
            gaps = look.positions - frame.targets.positions[look.labels]
            errors += [
                g @ np.linalg.solve(c, g) for g, c in zip(gaps, look.covariances, strict=True)
            ]
    assert np.mean(errors) == pytest.approx(2, rel=0.3)  # chi-squared, two degrees of freedom


@pytest.mark.parametrize(("end", "rounds", "seconds"), [(6, 2, 6), (7.1, 3, 7), (6.1, 2, 6)])
def test_a_run_ends_with_its_recording(tmp_path, end, rounds, seconds):
    file = tmp_path / "tracks.csv"
    file.write_text(f't,id,x,y\n0,"=a,%d",0,0\n{end},"=a,%d",1,1\n')
    flown = fly(tmp_path / "run", "targets=replay", f"targets.file={file}", "rounds=50")
    summary = flown.summary
    assert (summary["rounds_completed"], summary["sim_seconds"]) == (rounds, seconds)
    assert summary["status"] == "complete"
    assert flown.rounds[-1].true_count == 1
    assert {row["id"] for row in flown.table("truth.csv")} == {"'=a,%d"}


@pytest.mark.parametrize(
    ("result", "words"), [(planning.Plan([0, 0, 0, 0]), "cannot be flown"), ([0], "planning.Plan")]
)
def test_a_planner_that_answers_wrongly_fails_the_run(tmp_path, monkeypatch, result, words):
    monkeypatch.setattr(planning.planners.Resilient, "plan", lambda *_: result)
    with pytest.raises(RunError, match=words):
        fly(tmp_path)
    assert Flown(tmp_path).summary["status"] == "failed"
    assert words in Flown(tmp_path).summary["error"]


def test_the_running_tally_keeps_targets_that_left(tmp_path):
    file = tmp_path / "tracks.csv"
    file.write_text("t,id,x,y\n0,a,3,0\n0.6,a,3,0\n0,b,-3,0\n3,b,-3,0\n")
    flown = fly(tmp_path / "run", "targets=replay", f"targets.file={file}")
    tally, row = flown.frames[-1].tally, flown.rounds[-1]
    assert (tally.tracked, tally.present, len(tally.marks)) == (2, 2, 1)
    assert (row.tracked, row.true_count) == (2, 1)
