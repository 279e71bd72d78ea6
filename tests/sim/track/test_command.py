import copy
import csv
import functools
import json
import runpy
import shutil
from datetime import datetime, timedelta

import cv2
import numpy as np
import pytest
from hydra import compose, initialize_config_dir

from sim.errors import InputError
from sim.simulation import Simulation
from sim.track.following import Follower
from sim.track.footage import Video
from sim.track.images import ImageReader
from sim.track.job import track
from sim.track.poses import Poses
from sim.track.scores import Points
from tests.support import footage
from tests.support.footage import DATA, aimed, picture, pose_row, walkers, write_video
from tests.support.runs import FAST, ROOT, run_module

HEADER = "t,x,y,z,qx,qy,qz,qw\n"
TIMES = np.arange(30) / 10
KEYS = "footage=a.avi", "calibration=lens.yaml", "poses=a.csv", "labels=labels.csv"
BOXES = "detector=boxes", "detector.file=a.txt"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    film(folder / "a", aimed(), TIMES)
    (folder / "lens.yaml").write_text(footage.CALIBRATION)
    rows = [f"{t},{i},{x},{y}\n" for t in TIMES for i, (x, y) in enumerate(walkers(t))]
    (folder / "labels.csv").write_text("t,id,x,y\n" + "".join(rows))
    return folder


@pytest.fixture(autouse=True)
def files(originals, tmp_path, monkeypatch):
    shutil.copytree(originals, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def film(stem, camera, times):
    write_video(stem.with_suffix(".avi"), [picture(camera, walkers(time)) for time in times])
    stem.with_suffix(".csv").write_text(HEADER + pose_row(0, camera))
    with stem.with_suffix(".txt").open("w") as file:
        for number, time in enumerate(times, start=1):
            print(number, -1, 20, 100, 15, 40, 0.1, -1, -1, -1, sep=",", file=file)
            for person in walkers(time):
                pixels = footage.outline(camera, person) + 0.5
                box = *pixels.min(axis=0), *np.ptp(pixels, axis=0)
                print(number, -1, *box, 0.9, -1, -1, -1, sep=",", file=file)


@functools.cache
def composed(*options):
    with initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        return compose("track", [*KEYS, "video.enabled=false", *options])


def run(folder, *overrides):
    options = [word for word in overrides if word.startswith(("detector=", "tracker="))]
    cfg = copy.deepcopy(composed(*options))
    cfg.merge_with_dotlist([word for word in overrides if word not in options])
    return track(cfg, folder / "out", quiet=True)


def rows(folder):
    with (folder / "out/tracks.csv").open() as file:
        return list(csv.DictReader(file))


def test_with_no_further_keys_it_tracks_people_for_a_replay(tmp_path):
    result = run_module(tmp_path, "sim.track", *KEYS, "hydra.run.dir=out")
    assert (result.returncode, result.stderr) == (0, "")
    assert "2 tracks in 30 frames" in result.stdout and "F1 0.966, IDF1 0.966" in result.stdout
    assert len(list(Video(tmp_path / "out/tracks.mp4", None).pictures())) == 30
    with Simulation("targets=replay", "targets.file=out/tracks.csv", *FAST) as simulation:
        assert len(simulation.mission.first_targets.ids) == 2
    with pytest.raises(InputError, match=r"already holds tracks\.csv"):
        run(tmp_path)


def test_two_cameras_on_different_clocks_give_one_track_for_each_person(tmp_path):
    film(tmp_path / "b", aimed(yaw=100), TIMES[5:] + 0.04)
    both = "footage=[a.avi,b.avi]", "poses=[a.csv,b.csv]", "detector.file=[a.txt,b.txt]"
    summary = run(tmp_path, *BOXES, *both, "time_offset=[0,0.54]", "video.enabled=true")
    assert (summary["tracks"], summary["frames"]) == (2, 55) and summary["scores"]["idf1"] > 0.95


def test_files_with_dates_share_one_clock(tmp_path):
    def dated(time, row):
        return (
            f"{datetime(2024, 5, 1, 23, 59, 59) + timedelta(seconds=time)},{row.split(',', 1)[1]}"
        )

    (tmp_path / "a.csv").write_text(HEADER + dated(0, pose_row(0, aimed())))
    early = (dated(t, pose_row(0, aimed())) for t in (-5, 5))
    (tmp_path / "b.csv").write_text(HEADER + "".join(early))
    header, *labels = (tmp_path / "labels.csv").read_text().splitlines(keepends=True)
    late = (dated(float(row.split(",")[0]), row) for row in labels[24:])
    (tmp_path / "labels.csv").write_text(header + "".join(late))
    both = "footage=[a.avi,a.avi]", "poses=[a.csv,b.csv]", "detector.file=[a.txt,a.txt]"
    scores = run(tmp_path, *BOXES, *both, "match_distance=0.3")["scores"]
    assert (scores["frames"], scores["f1"]) == (18, 1.0)


def test_corners_in_place_of_sizes_are_warned_of(tmp_path, caplog):
    boxes = np.loadtxt("a.txt", delimiter=",")
    run(tmp_path / "right", *BOXES)
    assert "right and bottom" not in caplog.text
    boxes[:, 4:6] += boxes[:, 2:4]
    np.savetxt("a.txt", boxes, delimiter=",")
    run(tmp_path / "wrong", *BOXES)
    assert "right and bottom" in caplog.text


@pytest.mark.parametrize(
    ("kind", "low", "step"), [(np.uint16, 29_000, 4), (np.float32, 0, 1 / 255)]
)
def test_deep_images_are_all_stretched_alike(tmp_path, kind, low, step):
    grey = np.tile(np.arange(256), (9, 1))
    files = [tmp_path / "1.tiff", tmp_path / "2.tiff"]
    for file, levels in zip(files, (grey, grey // 2), strict=True):
        cv2.imwrite(str(file), (low + step * levels).astype(kind))
    first, second = map(ImageReader(files).read, files)
    assert np.array_equal(first[..., 1], grey) and np.array_equal(second[..., 1], grey // 2)


@pytest.mark.parametrize(
    "header",
    [
        "#timestamp,p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z []",
        "%time,pose.position.x,pose.position.y,pose.position.z,"
        + ",".join(f"field.pose.orientation.{part}" for part in "wxyz"),
    ],
)
def test_poses_may_have_eurocs_and_ross_headings(tmp_path, header):
    (tmp_path / "b.csv").write_text(f"{header}\n1403636580000000000,1,2,3,0,1,0,0\n")
    poses = Poses(tmp_path / "b.csv")
    place, rotation = poses.at(0.0)
    assert poses.times.tolist() == [1403636580] and place.tolist() == [1, 2, 3]
    assert np.allclose(rotation, np.diag([1, -1, -1]))


def test_a_gap_in_a_track_is_bridged(tmp_path):
    lines = (tmp_path / "a.txt").read_text().splitlines(keepends=True)
    (tmp_path / "a.txt").write_text("".join(lines[:30] + lines[60:]))
    assert run(tmp_path, *BOXES)["scores"]["idf1"] > 0.95
    assert sum(not row["sigma"] for row in rows(tmp_path)) == 20


@pytest.mark.parametrize("tracker", ["assigned", "kalman_paper", "phd"])
def test_a_simulated_drones_footage_gives_back_its_targets(tmp_path, tracker):
    writer = runpy.run_path(ROOT / "examples/footage/export_simulation.py")["FootageWriter"]
    settings = "vehicle=kinematic", "team.size=1", "alpha=0", "rounds=1", "camera.rate=3"
    with Simulation(*settings, observers=[writer(tmp_path / "run")]) as simulation:
        simulation.reset()
        simulation.step()
    keys = "footage=run/0", "calibration=run/0.yaml", "poses=run/0.csv", "labels=run/labels.csv"
    summary = run(tmp_path, *keys, "detector=markers", f"tracker={tracker}", "match_distance=0.05")
    assert summary["tracks"] >= 3 and summary["scores"]["f1"] > (0.6 if tracker == "phd" else 0.9)


@pytest.mark.parametrize(
    ("name", "keys", "last"),
    [
        ("frame{k}.png", ["fps=5"], "2.2"),
        ("{k}.5.jpg", [], "11.5"),
        ("17000000{k:02}000000000.png", [], "1700000011.0"),
        ("IMG_20240501_1200{k:02}.png", [], "11.0"),
        ("202405011200{k:02}.png", [], "11.0"),
        ("{k}.png", ["poses=each.csv"], "16.0"),
    ],
)
def test_a_folder_takes_its_times_from_a_rate_the_names_or_the_poses(tmp_path, name, keys, last):
    (tmp_path / "images").mkdir()
    for k in range(12):
        cv2.imwrite(str(tmp_path / "images" / name.format(k=k)), picture(aimed(), []))
    (tmp_path / "each.csv").write_text(
        HEADER + "".join(pose_row(5 + k, aimed()) for k in range(12))
    )
    run(tmp_path, *BOXES, "footage=images", "labels=null", *keys)
    assert rows(tmp_path)[-1]["t"] == last


def test_a_video_keeps_its_own_uneven_times(tmp_path):
    write_video(tmp_path / "b.mp4", [picture(aimed(), [])] * 4, stamps=[0, 1, 5, 6])
    times = [each.time for each in Video(tmp_path / "b.mp4", None).pictures()]
    assert times == pytest.approx([0, 0.1, 0.5, 0.6])


def test_reordered_frames_in_an_avi_keep_their_times(tmp_path):
    write_video(tmp_path / "b.avi", [picture(aimed(), walkers(t)) for t in TIMES[:12]], "libx264")
    times = [each.time for each in Video(tmp_path / "b.avi", None).pictures()]
    assert times == pytest.approx(TIMES[:12])


def test_poses_are_interpolated_the_short_way_round(tmp_path):
    (tmp_path / "b.txt").write_text(
        "# TUM\n12 4 0 3 0 0 -0.9962 0.0872\n10 0 0 3 0 0 0.9962 0.0872\n"
    )
    position, rotation = Poses(tmp_path / "b.txt").at(11.0)
    assert position == pytest.approx((2, 0, 3))
    assert rotation == pytest.approx(np.diag([-1, -1, 1]))


def test_an_interrupt_keeps_the_finished_rows(tmp_path, monkeypatch):
    update = Follower.update

    def interrupted(self, time, looks):
        if time > 1.05:
            raise KeyboardInterrupt
        return update(self, time, looks)

    monkeypatch.setattr(Follower, "update", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, *BOXES, "video.enabled=true")
    assert Points.read(tmp_path / "out/tracks.csv").times[-1] == 1.0
    assert json.loads((tmp_path / "out/summary.json").read_text())["status"] == "interrupted"
    assert len(list(Video(tmp_path / "out/tracks.mp4", None).pictures())) == 11


def test_a_video_that_is_cut_short_is_named_and_its_rows_are_kept(tmp_path):
    whole = (tmp_path / "a.avi").read_bytes()
    (tmp_path / "a.avi").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match=r"a\.avi is broken after frame \d+"):
        run(tmp_path, *BOXES)
    assert len(rows(tmp_path)) > 5


@pytest.mark.parametrize(
    ("keys", "content", "cause"),
    [
        ("footage=null", "", "footage is missing"),
        ("footage=none.mp4", "", "none.mp4 does not exist"),
        ("footage=bad", "no video", "bad cannot be read as a video"),
        ("footage=a.txt", "", "a.txt (holds no video|cannot be read)"),
        ("footage=.", "", "holds no images"),
        ("poses=bad", HEADER + "0,0,0,5,1,0,0,1\n", "line 2: the quaternion .* not a rotation"),
        ("poses=bad", HEADER + "0,0,0,5,0,0,0,1\n", "see no ground"),
        ("poses=bad", HEADER + pose_row(0, aimed()) + pose_row(2, aimed()), "covers 0.00 to 2.00"),
        ("poses=bad", HEADER + pose_row(0, aimed()) + pose_row(3, aimed(50)), "a still camera"),
        ("poses=[a.csv,a.csv]", "", "poses lists 2 and footage 1"),
        ("calibration=bad", footage.CALIBRATION.replace("480", "360"), "640x360, .* 320x240"),
        ("labels=bad", "t,id,x,y\n0,1,0,0\n0,1,2,2\n", "line 3.*already has a row"),
        ("tracker=kalman", "", "no identities"),
        ("start=5", "", "no frame from start to end"),
        ("detector.width=-1", "", "detector.width=-1"),
        ("detector=boxes", "", "detector.file is missing"),
        ("detector=boxes detector.file=bad", "1,-1,0.2,0.3,0.1,0.2,0.9\n", "give pixels"),
        ("detector=boxes detector.file=bad", "1,-1,700,300,40,90,0.9\n", "outside the 320x240"),
        ("detector=boxes detector.file=bad", "1001,-1,70,30,9,20,0.9\n", "detector.first_frame"),
    ],
)
def test_bad_input_gets_one_line_and_no_files(tmp_path, keys, content, cause):
    (tmp_path / "bad").write_text(content)
    with pytest.raises(InputError, match=cause) as refusal:
        run(tmp_path, *keys.split())
    assert "\n" not in str(refusal.value) and not (tmp_path / "out").exists()


@pytest.mark.parametrize("key", ["detector=motion", "detector.dictionary=DICT_4X4_50"])
def test_the_simulation_refuses_what_it_cannot_show(key):
    with pytest.raises(InputError, match=key):
        Simulation(key)


@pytest.mark.skipif(not DATA.exists(), reason="needs PETS 2009 in ../shared/data")
def test_real_people_are_tracked(tmp_path):
    names = {"footage": "s2l1.avi", "calibration": "camera.yaml", "poses": "pose.csv"}
    keys = [f"{key}='{DATA}/pets/{name}'" for key, name in {**names, "labels": "truth.csv"}.items()]
    scores = run(tmp_path, *keys, "start=24", "end=30")["scores"]
    assert scores["frames"] == 61 and scores["f1"] > 0.88 and scores["idf1"] > 0.7
