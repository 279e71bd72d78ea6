"""Times that are spread over columns, lack a part, or have no telling size."""

import pytest

from sim.errors import InputError
from tests.support.recordings import advised, assert_walk, place, when

TWO_DAYS = range(0, 172_800, 4020)  # [s] over the end of a month
SPEED = 0.5  # [m/s]


def spelled(header, patterns, seconds):
    cells = [[format(when(10 + s), pattern) for pattern in patterns] for s in seconds]
    rows = ([*clock, SPEED * s, 0.1] for clock, s in zip(cells, seconds, strict=True))
    return [[*header.split(","), "x", "y"], *rows]


@pytest.mark.parametrize(
    ("header", "patterns"),
    [
        ("Date,Time", ["%d.%m.%Y", "%H.%M.%S"]),
        ("Date,Time", ["%Y-%m-%d", "%Hh%Mm%Ss"]),
        ("Date,Time (hhmm)", ["%Y-%m-%d", "%-H%M"]),
        ("date,hour,min,seconds", ["%Y-%m-%d", "%H", "%M", "%S"]),
        ("Year,Month,Day,Time", ["%Y", "%-m", "%-d", "%H:%M:%S"]),
        ("year,month,day,hour,minute", ["%Y.0", "%-m.0", "%-d.0", "%-H.0", "%-M.0"]),
        ("Day,Month,Year,Hour,Minute", ["%d", "%b", "%Y", "%-H", "%-M"]),
        ("Obs_Date,site,Time", ["%Y-%m-%d", "lake", "%H:%M:%S"]),
        ("timestamp,year,month,day,hour", ["%Y-%m-%d %H:%M", "%Y", "%m", "%d", "%H"]),
        ("date,hour,minute", ["%Y-%m-%d %H:%M", "%H", "%M"]),
    ],
)
def test_a_time_in_parts_is_joined(read, header, patterns):
    reading = read(spelled(header, patterns, TWO_DAYS))
    assert_walk(reading, seconds=TWO_DAYS[-1], speed=SPEED)
    assert reading.warnings == []


def test_parts_with_other_headings_can_be_named(read):
    rows = spelled("Jahr,Monat,Tag,Std,Min", ["%Y", "%m", "%d", "%H", "%M"], TWO_DAYS)
    reading = read(rows, columns="[year,month,day,hour,minute]")
    assert_walk(reading, seconds=TWO_DAYS[-1], speed=SPEED)


@pytest.mark.parametrize("pattern", ["%H%M", "%H.%M"])
def test_bare_hours_and_minutes_beside_a_date_are_read_with_a_doubt(read, pattern):
    reading = read(spelled("Date,Time", ["%d.%m.%Y", pattern], TWO_DAYS))
    assert_walk(reading, seconds=TWO_DAYS[-1], speed=SPEED)
    assert ["read as hhmm" in warning for warning in reading.warnings] == [True]


@pytest.mark.parametrize("heading", ["time", "time (s)"])
def test_seconds_of_the_day_take_their_date_but_elapsed_seconds_do_not(read, heading):
    seconds = range(35_000, 37_000, 7)  # over midnight
    for clock in (lambda s: (50_390 + s) % 86_400, lambda s: s - 35_000):
        rows = [[f"{when(s):%Y-%m-%d}", clock(s), s + 0.1, 0] for s in seconds]
        assert_walk(read([["date", heading, "x", "y"], *rows]), seconds=1995)


def test_a_matchs_minutes_and_seconds_are_joined_and_a_minimum_is_no_minute(read):
    rows = [[*divmod(s, 60), s + 0.1, 0] for s in range(3590, 3620)]
    assert_walk(read([["minute", "seconds", "x", "y"], *rows]), seconds=29)
    elapsed = [[s // 60, s, s + 0.1, 0] for s in range(90)]
    assert_walk(read([["minute", "seconds", "x", "y"], *elapsed]), seconds=89)
    with pytest.raises(InputError, match="no column t"):
        read([["min", "max", "x", "y"], *rows])


def test_two_numbers_and_a_colon_may_be_minutes_and_seconds(read):
    def rows(start, ending=""):
        clocks = (
            [f"{s // 60:02}:{s % 60:02}{ending}", s + 0.1, 0] for s in range(start, start + 30)
        )
        return [["time", "x", "y"], *clocks]

    reading = read(rows(290))
    assert (reading.seconds, "hh:mm (assumed)" in reading.line) == (29 * 60, True)
    assert_walk(read(rows(290), columns=advised(reading.warnings)), seconds=29)
    assert_walk(read(rows(290, ".5")), seconds=29)
    assert_walk(read(rows(5390)), seconds=29)


@pytest.mark.parametrize("ticks", [10**3, 10**6, 10**9])
def test_a_clock_that_counts_from_boot_leads_to_its_unit(read, ticks):
    rows = [[(6701 + n) * ticks // 10, 2.13 + n / 10, 1.27] for n in range(31)]
    (warning,) = read([["timestamp", "x", "y"], *rows]).warnings
    assert_walk(read([["timestamp", "x", "y"], *rows], columns=advised(warning)), seconds=3)


def test_an_animals_hourly_fixes_are_no_fast_clock(read):
    rows = [[3600 * n, 2.13 + 40 * n, 1.27] for n in range(31)]
    assert read([["timestamp", "x", "y"], *rows]).warnings == []


def test_rostopics_time_is_in_nanoseconds_in_a_simulation_too(read):
    header = ["%time", "field.pose.position.x", "field.pose.position.y"]
    assert_walk(read([header, *([(12 + s) * 10**9, s + 0.1, 0] for s in range(12))]))


def test_unix_times_are_not_taken_for_eths_frames(read):
    rows = [[1_706_709_890 + s, who, *place(s, 9 * who)] for s in range(12) for who in (0, 1)]
    with pytest.raises(InputError, match=r"\{t:N,id:N"):
        read(rows)
    assert_walk(read(rows, columns="[t,id,lat,lon]"), targets=2)
