"""One small file for each kind that users bring, through the commands that they type."""

import json
import re
import shlex

import numpy as np
import pytest
import yaml
from geographiclib.geodesic import Geodesic

from sim.config.build import build_mission
from sim.config.compose import compose
from sim.errors import InputError
from sim.launch import run_config
from sim.plan.__main__ import main as plan
from sim.simulation import Simulation
from sim.study.definition import Definition
from sim.typed import construct, convert
from tests.support.recordings import CASES
from tests.support.runs import FAST

REPLAY = ("targets=replay", "arena.size=auto", "rounds=1", "video.enabled=false")


def mission(name, *overrides, base=REPLAY):
    return build_mission(compose([*base, f"targets.file={CASES / name}", *overrides]))


def advice(text):
    return shlex.split(re.search(r"'targets\.columns=.*?'", str(text))[0])[0]


def apart(built):
    first, second = built.targets.advance(1.0, ()).positions
    return np.linalg.norm(first - second)


@pytest.mark.parametrize(
    ("name", "targets", "seconds", "speed", "words"),
    [
        ("header_ignored.csv", 3, 9, 0.5, "id from Vehicle_ID; x, y from Local_X, Local_Y"),
        ("header_ignored_seconds.csv", 3, 9, 0.5, "t from time in s"),
        ("ros_pose.csv", 1, 0.3, 1, "Unix time in ns"),
        ("obsmat_15fps.txt", 2, 6, 1.5, "frame rate of 15 fps"),
        ("compact_datetime.csv", 1, 5, 1.5, "2024-05-01 10:59:57"),
        ("taxi_id.csv", 2, 51, 0.3, "id from TaxiID"),
        ("row_id_and_vehicle_id.csv", 2, 51, 0.3, "id from vehicle_id"),
        ("ais_basedatetime.csv", 2, 300, 0.05, "id from MMSI"),
        ("track.gpx", 1, 2, 7.55, "GPX"),
        ("fcd.xml", 1, 2, 10, "SUMO"),
        ("tum_with_remark.txt", 1, 0.3, 1, "TUM"),
        ("mocap_wide.csv", 2, 0.03, 1, "wide table of 'a', 'b'.* in mm"),
    ],
)
def test_what_is_read(name, targets, seconds, speed, words):
    reading = mission(name).targets.reading
    assert (reading.targets, reading.seconds) == (targets, pytest.approx(seconds))
    assert reading.speed == pytest.approx(speed, rel=0.01)
    assert re.search(words, reading.line)


def test_taxis_stand_apart():
    assert apart(mission("taxi_id.csv")) == pytest.approx(44.5, abs=0.1)


def test_degrees_in_x_and_y_are_warned_of_with_the_way_to_say_so(caplog):
    mission("degrees_in_xy.csv")
    assert "x and y look like degrees" in caplog.text
    assert apart(mission("degrees_in_xy.csv", advice(caplog.text))) == pytest.approx(55.6, abs=0.1)


def test_people_in_pixels_are_too_fast_for_the_tracker(caplog):
    mission("obsmat_pixels.txt", base=["+scenario=crowd"])
    assert re.search(r"35 m/s is far from tracker.speed=0.85.*pixels.*targets.fps", caplog.text)


def test_unknown_headings_are_listed_and_can_be_named():
    with pytest.raises(InputError, match="'id', 'frame', 'label', 'x_est', 'y_est'") as refusal:
        mission("x_est.csv")
    assert mission("x_est.csv", advice(refusal.value)).targets.reading.speed == pytest.approx(1)


def test_boxes_are_sent_to_the_command_that_takes_them():
    with pytest.raises(InputError, match=r"boxes in pixels.*sim\.track"):
        mission("mot_boxes.txt")


@pytest.mark.parametrize("columns", ["{id:1,frame:2,x:3:cm,y:4:cm}", "[id,frame,x:cm,y:cm,z]"])
def test_unnamed_columns_are_counted_and_can_be_named(columns):
    with pytest.raises(InputError, match=r"5 unnamed columns.*columns={frame:N,id:N,x:N,y:N}"):
        mission("id_frame_cm.txt")
    reading = mission("id_frame_cm.txt", f"targets.columns={columns}").targets.reading
    assert (reading.targets, reading.speed) == (2, pytest.approx(0.095 * 25))


def test_a_stray_fix_does_not_move_the_arena(caplog):
    built = mission("one_stray_fix.csv", "arena.size=20")
    assert (built.targets.reading.fixes, len(built.first_targets.ids)) == (16, 2)
    assert "line 18: left out 1 stray fix" in caplog.text
    assert "outside" not in caplog.text


def test_cars_under_small_footprints_are_sent_to_the_scenario(caplog):
    mission("cars_300m.csv")
    assert "+scenario=traffic" in caplog.text


def test_traffic_fits_itself_and_tracks_most_cars(caplog):
    words = ["+scenario=traffic", f"targets.file={CASES / 'cars_300m.csv'}", "planner=refined"]
    with Simulation(*words, *FAST) as simulation:
        simulation.reset()
        tracked = [simulation.step().tracked for _ in range(simulation.mission.rounds)]
    assert np.mean(tracked[:-1]) >= 12  # the recording ends within the last round
    assert "Warning" not in caplog.text


def test_a_given_value_overrules_the_fit_and_the_rest_follows_it():
    built = mission("cars_300m.csv", "camera.footprint=30", base=["+scenario=traffic"])
    assert "camera.footprint" not in built.fitted
    assert built.settings.leg.length == built.moves.length == built.settings.team.altitude == 30
    assert built.fleet.airframe.name == "x500"
    with pytest.raises(InputError, match=r"camera\.footprint=auto needs targets=replay"):
        build_mission(compose(["camera.footprint=auto"]))


def test_a_geographic_run_says_what_it_read_and_goes_back_onto_the_map(tmp_path, capsys):
    config = compose(
        [*REPLAY, *FAST, f"targets.file={CASES / 'taxi_id.csv'}", "targets.space_scale=0.2"]
    )
    recording = run_config(config, tmp_path, quiet=False)["recording"]
    assert recording["reading"] in capsys.readouterr().out
    assert recording["origin"] == pytest.approx({"latitude": 47.3706, "longitude": 8.5401})
    features = json.loads((tmp_path / "tracks.geojson").read_text())["features"]
    (taxi,) = (
        f for f in features if f["properties"]["kind"] == "target" and f["properties"]["id"] == "1"
    )
    longitude, latitude = taxi["geometry"]["coordinates"][0]
    assert Geodesic.WGS84.Inverse(latitude, longitude, 47.3704, 8.54)["s12"] < 0.01


def test_a_number_in_quotes_is_a_number():
    study = yaml.safe_load((CASES.parents[2] / "conf/study.yaml").read_text())["study"]
    study |= yaml.safe_load((CASES / "study_quoted_number.yaml").read_text())
    assert construct(Definition, study, "study").seeds == 3
    assert (convert("1e-3", float, "a"), convert("False", bool, "a")) == (0.001, False)
    assert convert("3", int | str, "a") == "3"
    with pytest.raises(InputError, match="must be a whole number"):
        convert("3.5", int, "a")


def planned(capsys, robots, targets, *words):
    files = [str(CASES / f"plan_{name}.csv") for name in (robots, targets)]
    plan([*files, "--alpha", "1", "--json", *words])
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    return (result["value_unattacked"], result["value"]), printed.err


def test_a_plan_in_degrees(capsys):
    assert planned(capsys, "latlon_robots", "latlon_targets")[0] == (3, 2)
    said = planned(capsys, "degrees_robots", "degrees_targets")[1]
    words = shlex.split(re.search(r"look like degrees.*say so with (.*)\.", said)[1])
    values, said = planned(capsys, "degrees_robots", "degrees_targets", *words)
    assert values == (3, 2)
    assert "Warning" not in said


def test_a_plan_without_a_target_in_reach(capsys):
    assert (
        "no target is within any robot's reach" in planned(capsys, "local_robots", "far_targets")[1]
    )
