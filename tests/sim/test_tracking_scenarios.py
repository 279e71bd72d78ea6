"""The trackers and the look-alike scenarios, in short closed-loop runs."""

from pathlib import Path

import pytest

from benchmarks.runs import run_seeds

UCY = Path(__file__).parents[3] / "shared" / "data" / "ucy-students03.txt"


def run(*overrides):
    return run_seeds(["+attack=worst_case", "planner=greedy", *overrides], [0])[0]


@pytest.mark.parametrize("tracker", ["kalman", "kalman_paper", "particle", "phd"])
def test_every_tracker_expects_about_what_it_gets(tracker):
    mean = run(f"tracker={tracker}", "rounds=3").summary["mean"]
    assert mean["expected"] == pytest.approx(mean["tracked"], rel=0.25)
    assert mean["estimated_count"] == pytest.approx(30, rel=0.15)


@pytest.mark.parametrize("objective", ["detections", "information"])
def test_search_finds_targets_of_which_it_was_told_nothing(objective):
    result = run("+scenario=search", "rounds=6", f"objective={objective}", "attack.budget=0")
    assert result.rounds[-1]["estimated_count"] == pytest.approx(30, rel=0.3)
    assert result.summary["detection"]["recall"] > 0.9
    assert result.summary["detection"]["precision"] > 0.9


def test_search_does_not_start_from_the_true_count():
    blind = "+scenario=search", "rounds=1", "attack.budget=4"
    few, many = (run(*blind, f"targets.count={count}").rounds[0] for count in (3, 40))
    assert few["estimated_count"] == many["estimated_count"]


def test_crowd_runs_to_the_end_of_a_recording(tmp_path):
    file = tmp_path / "walk.txt"
    rows = [
        f"{frame}\t{person}\t{frame / 25 + person % 2 * 4}\t{1.5 * person}"
        for frame in range(0, 160, 10)
        for person in range(8)
    ]
    file.write_text("\n".join(rows))
    result = run("+scenario=crowd", f"targets.file={file}", "attack.budget=0")
    assert (result.summary["status"], len(result.rounds)) == ("complete", 2)
    assert result.summary["mean"]["tracked"] > 2


@pytest.mark.skipif(not UCY.exists(), reason="the UCY recording is not beside the project")
def test_crowd_sees_real_pedestrians():
    detection = run("+scenario=crowd", f"targets.file={UCY}", "rounds=4").summary["detection"]
    assert detection["recall"] > 0.9
    assert detection["precision"] > 0.9


def test_a_narrow_margin_and_a_fixed_camera_do_not_inflate_the_count():
    narrow = "camera.margin=0", "camera.fixed=[[0,0]]", "camera.resolution=128"
    result = run("+scenario=search", "vehicle=kinematic", "rounds=6", *narrow)
    assert result.rounds[-1]["estimated_count"] == pytest.approx(30, rel=0.15)


def test_a_detection_that_attitude_error_moves_is_not_scored_as_false():
    detection = run("vehicle=kinematic", "rounds=1", "camera.attitude_sigma=4").summary["detection"]
    assert detection["rms_error_m"] > 0.28
    assert detection["false_positives"] == 0
