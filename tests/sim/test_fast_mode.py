import numpy as np
import pytest

from sim.simulation import Simulation
from tests.support.runs import FAST, fly


def test_kinematic_drones_are_on_their_legs_and_the_summary_says_so(tmp_path):
    summary = fly(tmp_path, *FAST).summary
    assert summary["flight"]["max_error_m"] < 1e-12
    assert summary["simplified"] == FAST


def test_detections_have_the_stated_error_miss_rate_and_clutter(tmp_path):
    errors = ["sensing.sigma=0.03", "sensing.miss_rate=0.2", "sensing.clutter=0.1"]
    flown = fly(tmp_path, *FAST, *errors, "rounds=10", "targets.count=60")
    detection, looks = flown.summary["detection"], 4 * len(flown.frames)
    assert detection["recall"] == pytest.approx(0.8, abs=0.03)
    assert detection["rms_error_m"] == pytest.approx(0.03 * 2**0.5, rel=0.05)
    assert detection["false_positives"] / looks == pytest.approx(0.1 * 9, rel=0.15)


def test_gps_error_shifts_a_look_as_a_whole(tmp_path):
    shifts = []
    for frame in fly(tmp_path, *FAST, "gps.sigma=0.1", "rounds=4").frames:
        for look in (shot.detections for shot in frame.shots.values()):
            gaps = look.positions - frame.targets.positions[look.labels]
            if len(gaps):
                assert np.ptp(gaps, axis=0).max() < 0.03
                assert look.covariances[0, 0, 0] == pytest.approx(0.01, rel=0.01)
                shifts.append(gaps[0])
    assert np.std(shifts) == pytest.approx(0.1, rel=0.15)


def test_smoke_hides_targets_and_a_stopped_drone_falls(tmp_path):
    smoke = ["+attack=occlusion", "attack.radius=20"]
    assert [row.tracked for row in fly(tmp_path / "smoke", *FAST, *smoke).rounds] == [0, 0]
    last = fly(tmp_path / "crash", *FAST, "+attack=crash").frames[-1].flight
    assert last.positions[~last.available, 2].tolist() == [0]


@pytest.mark.parametrize(
    "overrides",
    [
        *(f"+attack={name}" for name in ("greedy", "omniscient", "random", "scripted")),
        *(f"tracker={name}" for name in ("kalman_paper", "particle", "phd")),
        "+scenario=search planner=greedy",
        "+scenario=swarm rounds=1",
        "targets=evasive camera.fixed=[[0,0]] sensing.clutter=0.1",
        "targets.arrival_rate=1 targets.departure_rate=0.1",
    ],
)
def test_it_flies_with_other_options(overrides):
    with Simulation(*FAST, "rounds=3", *overrides.split()) as simulation:
        simulation.reset()
        while not simulation.done:
            record = simulation.step()
    assert 0 < record.tracked <= simulation.frame.tally.present


def test_nothing_is_seen_when_every_camera_is_off():
    with Simulation(*FAST, "+attack=worst_case", "alpha=4") as simulation:
        simulation.reset()
        assert [simulation.step().unseen_seconds for _ in range(2)] == [3, 6]
