import json
import logging

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from sim.autopilot.child import running_autopilot
from sim.errors import InputError
from sim.plan.__main__ import main
from sim.plan.maps import file_names
from sim.tables.geodesy import LocalFrame
from tests.support.recordings import CASES, delimited, xlsx

AZIMUTHS = {"forward": 90, "left": 0, "back": 270, "right": 180}
ORIGINS = [(47.37, 8.54), (-17.0, 179.9995), (70.0, 25.0), (70.0, -179.9999), (89.0, 0.0)]


def away(place, azimuth, distance):
    end = Geodesic.WGS84.Direct(*place, azimuth, distance)
    return end["lat2"], end["lon2"]


def between(first, second):
    return Geodesic.WGS84.Inverse(*first, *second)["s12"]


@pytest.fixture
def plan(tmp_path, capsys):
    def plan(robots, targets, *words):
        for name, places in (("robots", robots), ("targets", targets)):
            rows = [["id", "lat", "lon"], *([key, *place] for key, place in places.items())]
            (tmp_path / name).write_text(delimited(rows))
        main([str(tmp_path / "robots"), str(tmp_path / "targets"), "--alpha=0", "--json", *words])
        return json.loads(capsys.readouterr().out)

    return plan


@pytest.mark.parametrize("origin", ORIGINS)
def test_waypoints_agree_with_another_librarys_geodesics(plan, tmp_path, origin):
    """Robots 30 km apart have norths of their own, and footprints too narrow to forgive that."""
    robots = {move: away(origin, 80, 30_000 * n) for n, move in enumerate(AZIMUTHS)}
    ends = {move: away(robots[move], AZIMUTHS[move], 500) for move in robots}
    files = f"--geojson={tmp_path / 'a.geojson'}", f"--missions={tmp_path / 'missions'}"
    result = plan(robots, ends, "--fly-length=500", "--footprint=0.2", *files)
    assert (result["plan"], result["value"]) == ({move: move for move in robots}, 4)
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    drawn = {f["properties"]["id"]: f for f in features if f["properties"]["kind"] == "waypoint"}
    for number, (name, end) in enumerate(ends.items()):
        assert between(result["waypoints"][name].values(), end) < 0.002
        assert between(drawn[name]["geometry"]["coordinates"][::-1], end) < 0.002
        mission = json.loads((tmp_path / f"missions/{name}.plan").read_text())["mission"]
        takeoff, waypoint = mission["items"]
        assert (takeoff["command"], waypoint["command"], waypoint["frame"]) == (22, 16, 3)
        assert between(takeoff["params"][4:6], robots[name]) < 0.002
        assert between(waypoint["params"][4:6], end) < 0.002
        assert waypoint["params"][6] == 20 + 3 * number


@pytest.mark.parametrize("origin", ORIGINS)
def test_the_flat_frame_agrees_too(origin):
    points = np.random.default_rng(0).uniform(-5000, 5000, (20, 2))
    places = np.array(
        [away(origin, np.degrees(np.arctan2(x, y)), np.hypot(x, y)) for x, y in points]
    )
    frame = LocalFrame(*origin)
    assert frame.to_metres(places) == pytest.approx(points, abs=0.001)
    assert max(map(between, frame.to_degrees(points), places)) < 0.001


def test_mavsdk_imports_a_mission(plan, tmp_path):
    """Its importer needs a vehicle, so it is given ours, on 127.0.0.1."""
    mavsdk = pytest.importorskip("mavsdk")
    from mavsdk.plugins.mission_raw import MissionRaw

    start, end = (70.0, 179.99999), away((70.0, 179.99999), 90, 3)
    plan({"a": start}, {"b": away(start, 90, 4)}, f"--missions={tmp_path}", "--altitude=35")
    role = mavsdk.Configuration.create_with_component_type(mavsdk.ComponentType.GROUND_STATION)
    with running_autopilot(1, []) as autopilot, mavsdk.Mavsdk(role) as client:
        client.add_any_connection(f"udpin://127.0.0.1:{autopilot.ports[0]}")
        importer = MissionRaw(client.first_autopilot(60))
        items = importer.import_qgroundcontrol_mission(str(tmp_path / "a.plan")).mission_items
    assert [(item.command, item.z) for item in items] == [(22, 35), (16, 35)]
    assert between((items[1].x / 1e7, items[1].y / 1e7), end) < 0.02


def test_a_leg_is_cut_at_the_date_line(plan, tmp_path):
    start = (-17.0, 179.99999)
    plan({"a": start}, {"b": away(start, 90, 4)}, f"--geojson={tmp_path / 'a.json'}")
    west, east = json.loads((tmp_path / "a.json").read_text())["features"][0]["geometry"][
        "coordinates"
    ]
    assert (west[-1], east[0]) == ([180, -17], [-180, -17])


def test_no_fly_corners_are_in_degrees_too(plan):
    start = (70.0, 25.0)
    targets = {"a": away(start, 90, 4), "b": away(start, 90, 3), "c": away(start, 0, 4)}
    zone = json.dumps([[away(away(start, 90, 2.5), azimuth, 1) for azimuth in (0, 120, 240)]])
    assert plan({"r": start}, targets)["plan"] == {"r": "forward"}
    assert plan({"r": start}, targets, "--no-fly", zone)["plan"] == {"r": "left"}
    with pytest.raises(InputError, match=r"\[latitude, longitude\]"):
        plan({"r": start}, targets, "--no-fly", "[[[0,0],[2,0],[0,2]]]")


def test_missions_stay_in_their_folder_and_older_ones_are_named(plan, tmp_path, caplog):
    assert file_names(["../a", "B", "b", "nul"]) == [
        "___a.plan",
        "B.plan",
        "b_3.plan",
        "nul_4.plan",
    ]
    (tmp_path / "old.plan").touch()
    with caplog.at_level(logging.WARNING):
        plan({"r": (1.0, 2.0)}, {"t": (1.0, 2.0)}, f"--missions={tmp_path}")
    assert "also holds 'old.plan'" in caplog.text


def test_one_workbook_holds_both_tables_under_any_headings(tmp_path, capsys):
    book = tmp_path / "book.xlsx"
    book.write_bytes(
        xlsx(R=[["who", "e", "n"], ["a", 0, 0]], T=[["e", "n", "worth"], [-400, 0, 7]])
    )
    words = [str(book), str(book), "--alpha=0", "--json", "--columns=x=e:cm,y=n:cm"]
    with pytest.raises(InputError, match="choose from 'R', 'T' with --robot-sheet"):
        main(words)
    main(
        [
            *words,
            "--robot-sheet=R",
            "--target-sheet=T",
            "--robot-columns=id=1",
            "--target-columns=weight=worth",
        ]
    )
    result = json.loads(capsys.readouterr().out)
    assert (result["plan"], result["value"]) == ({"a": "back"}, 7)


@pytest.mark.parametrize(
    ("robots", "words", "message"),
    [("latlon", [], "give both the same"), ("local", ["--missions=m"], "--missions needs")],
)
def test_metres_and_degrees_do_not_mix(robots, words, message):
    files = CASES / f"plan_{robots}_robots.csv", CASES / "plan_far_targets.csv"
    with pytest.raises(InputError, match=message):
        main([*map(str, files), "--alpha=0", *words])


@pytest.mark.parametrize("wrong", [(0, 0), (8.54, 47.37), (47.37, -8.54)])
def test_a_robot_far_from_its_team_is_warned_of(tmp_path, capsys, wrong):
    def warnings(*places):
        rows = [["id", "lat", "lon"], *([n, *place] for n, place in enumerate(places))]
        (tmp_path / "robots").write_text(delimited(rows))
        (tmp_path / "targets").write_text(delimited(rows[:2]))
        main([str(tmp_path / "robots"), str(tmp_path / "targets"), "--alpha=0"])
        return capsys.readouterr().err

    team = ORIGINS[0], away(ORIGINS[0], 0, 5)
    assert "Warning" not in warnings(*team)
    assert "robots, line 4: this place is" in warnings(*team, wrong)
