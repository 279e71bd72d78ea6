"""Habits of loggers and data sets that a heading alone does not show."""

import re

import numpy as np
import pytest

from perception.box import Box
from sim.errors import InputError
from sim.settings import MAX_ARENA_SIZE
from sim.world.targets.replay import Replay
from tests.support.recordings import advised, assert_walk, delimited, place, when

SECONDS = range(12)


def test_milliseconds_are_taken_before_dates_that_repeat(read):
    header = ["time(millisecond)", "datetime(utc)", "latitude", "longitude"]
    rows = [[100 * n, when(n // 10), *place(n / 10, 0)] for n in range(111)]
    assert_walk(reading := read([header, *rows]))
    assert reading.warnings == []


def test_a_coarse_clock_is_named_as_a_cause_and_the_averaging_is_kept(read):
    rows = [[n / 10, n // 10, n / 10, 0.5] for n in range(111)]
    jumping, averaged = read([["elapsed", "t", "x", "y"], *rows]).summary()["warnings"]
    assert "name a finer one with 'targets.columns={t:N}'" in jumping
    assert "were averaged" in averaged


@pytest.mark.parametrize("mark", "/_-")
def test_other_marks_may_join_a_date_to_its_time(read, mark):
    rows = [[f"{when(s):%Y/%m/%d{mark}%H:%M:%S.%f}", s + 0.1, 0] for s in SECONDS]
    assert_walk(read([["time", "x", "y"], *rows]))


def test_a_column_that_holds_no_times_leads_to_the_key(read):
    rows = [["time", "elapsed", "x", "y"], *(["noon", s, s + 0.1, 0] for s in SECONDS)]
    with pytest.raises(InputError, match="is not a time") as refusal:
        read(rows)
    assert_walk(read(rows, columns=advised(refusal.value).replace("N", "elapsed")))


def test_a_time_of_day_takes_the_date_beside_it(read):
    rows = [[f"2024-01-{day}", "14:05:00", 864.0 * day, 0.1] for day in (10, 11, 12)]
    assert_walk(read(rows, columns="{t:2,x:3,y:4}"), seconds=172_800, speed=0.01)


def test_a_geolife_track_needs_no_key(read):
    top = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,A,0,0,2,8\n0\n"
    rows = [
        [*place(s, 0), 0, 492, 45322.5, f"{when(s):%Y-%m-%d}", f"{when(s):%H:%M:%S}"]
        for s in SECONDS
    ]
    assert_walk(reading := read(top + delimited(rows)))
    assert reading.warnings == []


def test_the_place_of_release_is_not_taken_for_the_track(read):
    header = ["t", "seen_lat", "seen_long", "release_latitude", "release_longitude"]
    rows = [header, *([s, *place(s, 0), *place(0, 0)] for s in SECONDS)]
    with pytest.raises(InputError, match="several latitudes") as refusal:
        read(rows)
    assert_walk(read(rows, columns=advised(refusal.value)))


def test_empty_positions_are_refused_by_their_headings(read):
    with pytest.raises(InputError, match=r"in lat and lon\. .*\{lat:N,lon:N\}"):
        read([["t", "lat", "lon", "north", "east"], *([s, "", "", s, 1] for s in SECONDS)])


def test_a_loggers_stale_position_is_left_out(read):
    rows = [[-900, "No fix", *place(15, 0)], *([s, "SPS", *place(s, 0)] for s in SECONDS)]
    assert_walk(reading := read([["TIME", "VALID", "LATITUDE", "LONGITUDE"], *rows]))
    assert "left out 1 rows" in reading.warnings[0]


@pytest.mark.parametrize(("heading", "by_time"), [("tagName", True), ("Tier", False)])
def test_targets_that_are_seldom_seen_together_are_not_merged_in_silence(read, heading, by_time):
    starts = {"a": 0, "b": 10.5}
    rows = [[start + s, who, s + 0.1, start] for who, start in starts.items() for s in SECONDS]
    rows = [["t", heading, "x", "y"], *(sorted(rows) if by_time else rows)]
    (warning,) = read(rows).warnings
    assert_walk(read(rows, columns=advised(warning)), targets=2, seconds=21.5)
    assert read(rows, columns={"id": None}).warnings == []


@pytest.mark.parametrize("order", [1, -1])
def test_the_phases_and_marks_of_one_flight_are_no_targets(read, order):
    rows = [[s, "climb" if s < 6 else "cruise", "TTTC"[s % 4], s + 0.1, 0] for s in SECONDS]
    assert read([["t", "mode", "tag", "x", "y"], *rows[::order]]).warnings == []


@pytest.mark.parametrize("ending", ["\n", "\n\n"])
@pytest.mark.parametrize(
    ("header", "row", "targets"),
    [("x,y", "{0},0", 1), ("a_x,a_y,b_x,b_y", "{0},0,{0},3", 2)],
)
def test_rows_can_stand_for_frames_and_an_empty_one_counts(read, header, row, targets, ending):
    text = ending.join([header, *("," if n == 5 else row.format(n / 10) for n in SECONDS)])
    with pytest.raises(InputError, match="frame:row takes each row as a frame"):
        read(text)
    assert_walk(read(text, columns="{frame:row}", fps=10), targets, seconds=1.1)


def test_rows_are_counted_for_each_target_unless_a_column_is_headed_row(read):
    rows = [[who, n / 10, y, 2 * n] for n in SECONDS for y, who in enumerate("ab")]
    options = {"columns": "{frame:row}", "fps": 10}
    assert_walk(read([["id", "x", "y", "other"], *rows], **options), 2, seconds=1.1)
    assert_walk(read([["id", "x", "y", "Row"], *rows], **options), 2, seconds=2.2, speed=0.5)


def test_names_over_bare_pairs_lead_to_a_wide_table(read):
    rows = [[s, s + 0.1, 0, s + 0.1, 3] for s in SECONDS]
    with pytest.raises(InputError, match="as in 'Ann_x' and 'Ann_y'"):
        read([["t", "Ann", "", "Ball", ""], *rows])
    assert_walk(read([["t", "Ann_x", "Ann_y", "Ball_x", "Ball_y"], *rows]), targets=2)


def test_a_folder_may_hold_a_note_and_a_vehicle_with_other_headings(tmp_path):
    path = [s + 0.1 for s in SECONDS]
    walker = [["t", "id", "x", "y"], *([s, 1, x, 0] for s, x in enumerate(path))]
    cart = [["t", "id", "x_c", "y_c", "x_1", "y_1", "x_2", "y_2"]]
    cart += [[s, 1, x, 3, x - 1, 3, x + 1, 3] for s, x in enumerate(path)]
    (tmp_path / "scale.txt").write_text("51.6")
    with pytest.raises(InputError, match="no header and no row of numbers"):
        Replay(str(tmp_path))
    (tmp_path / "p.csv").write_text(delimited(walker))
    (tmp_path / "v.csv").write_text(delimited(cart))
    with pytest.raises(InputError, match=r"no column x or y.*give numbers"):
        Replay(str(tmp_path))
    assert_walk(reading := Replay(str(tmp_path), columns="{x:3,y:4}").reading, targets=2)
    assert "scale.txt" in reading.warnings[0]


def test_ground_beyond_the_largest_arena_leads_to_a_scale_that_fits(tmp_path):
    (path := tmp_path / "far.csv").write_text("t,x,y\n0,0,0\n900,9000,0\n")
    with pytest.raises(InputError, match=r"arena\.size=auto and") as refusal:
        Replay(str(path), space_scale=0.5).start(Box.square(10), 0.3, np.random.default_rng(0))
    scale = float(re.search(r"space_scale=(\S+)", str(refusal.value))[1])
    assert MAX_ARENA_SIZE / 2 < Replay(str(path), space_scale=scale).extent < MAX_ARENA_SIZE


@pytest.mark.parametrize(
    ("header", "cells", "signs"),
    [
        ("Latitude (°S),Longitude (°W)", "{0},{1}", (-1, -1)),
        ("Lat [deg N],Lon [degrees_west]", "{0},{1}", (1, -1)),
        ("Lat (N),Lon (W)", "{0},-{1}", (1, -1)),
        ("lat,lat_dir,lon,lon_dir", "{0},S,{1},W", (-1, -1)),
        ("lat,a,lon,b", "{0},South,{1},East", (-1, 1)),
        ("lat,lon,lon_ref", "{0},{1},W", (1, -1)),
        ("lat,lon,carriageway", "{0},{1},W", (1, 1)),
        ("lat,lon,ns", "{0},{1},9", (1, 1)),
        ("LATITUDE N/S,LONGITUDE E/W", "{0}N,{1}E", (1, 1)),
    ],
)
def test_a_hemisphere_is_found_wherever_it_is_spelled(read, header, cells, signs):
    reading = read(
        f"t,{header}\n" + "".join(f"{s},{cells.format(*place(s, 0))}\n" for s in SECONDS)
    )
    assert_walk(reading)
    origin = reading.origin.latitude, reading.origin.longitude
    assert origin == pytest.approx(np.multiply(signs, (47.37, 8.54)), abs=1e-3)


@pytest.mark.parametrize(
    ("names", "unit"), [("lat,lon", 1e7), ("position_lat,position_long", 2**31 / 180)]
)
def test_scaled_degrees_lead_to_their_own_unit(read, names, unit):
    rows = [[s, *(round(degrees * unit) for degrees in place(s, 0))] for s in SECONDS]
    rows, columns = [["t", *names.split(",")], *rows], "[t,lat,lon]"
    with pytest.raises(InputError, match="semicircles") as refusal:
        read(rows, columns=columns)
    assert read(rows, columns=advised(refusal.value)).origin.latitude == pytest.approx(47.37)


def test_an_id_that_was_guessed_does_not_hide_the_right_one(read):
    herd = [[12, f"fox{n}", 60 * s + 7 * n, 60 * s + 0.1, 3 * n] for n in range(3) for s in SECONDS]
    cars = [[n % 2, f"ZH{n}", 15 * n + s, s + 0.1, n % 2] for n in range(6) for s in SECONDS]
    for header, rows, count in (("study_id,Tier", herd, 3), ("lane_id,plate", cars, 6)):
        rows = [[*header.split(","), "t", "x", "y"], *rows]
        (warning,) = read(rows).warnings
        assert read(rows, columns=advised(warning)).targets == count


def test_a_guessed_id_that_is_right_raises_no_doubt(read):
    rows = [[n, f"Ann{n}", s // 6, s, s + 0.1, 5 * n] for n in range(3) for s in SECONDS]
    reading = read([["TaxiID", "name", "occupied", "t", "x", "y"], *rows])
    assert (reading.targets, reading.warnings) == (3, [])


def test_a_folders_files_are_not_merged_by_their_laps_or_row_numbers(tmp_path):
    def read(heading, column, start, **options):
        for n in range(3):
            rows = [[column(s), start * n + s, s + start * n + 0.1, n] for s in SECONDS]
            (tmp_path / f"{n}.csv").write_text(delimited([[heading, "t", "x", "y"], *rows]))
        return Replay(str(tmp_path), **options).reading

    assert read("id", lambda s: s, 0).targets == 3
    laps = "lap_id", lambda s: s // 6, 0.3
    assert read(*laps, columns=advised(read(*laps).warnings)).targets == 3
    days = read("TaxiID", lambda s: s % 2, 12)  # one file after the other
    assert (days.targets, days.warnings) == (2, [])


def test_a_wide_table_has_pandas_copies_and_no_directions(read):
    rows = [[s, s + 0.1, 0, s + 0.1, 5] for s in SECONDS]
    assert_walk(read([["t", "x", "y", "x.1", "y.1"], *rows]), targets=2)
    rows = [["t", "head_x", "head_y", "dir_x", "dir_y"], *([*r[:3], 0.8, 0.6] for r in rows)]
    with pytest.raises(InputError) as refusal:
        read(rows)
    assert_walk(read(rows, columns=advised(refusal.value)))
