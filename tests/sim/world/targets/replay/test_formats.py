"""Every format reads the same tracks, however it is saved, and fails in one line."""

import gzip
import re

import numpy as np
import pytest

from sim.errors import InputError
from sim.tables import unpacking
from sim.world.targets.replay import Replay
from tests.support import recordings
from tests.support.recordings import ONE_TARGET, TEXT, WRITERS, Walks, delimited, place, when

WALKS = Walks.random(np.random.default_rng(0))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "tracks"  # content decides the format, and no suffix
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Replay(str(path), **options)

    return read


def assert_walks(motion, walks=WALKS, one=False):
    expected = walks.points[:, :1] if one else walks.points
    expected = expected - (expected.min(axis=(0, 1)) + expected.max(axis=(0, 1))) / 2
    assert motion.duration == pytest.approx(len(expected) - 1, abs=1e-5)
    times = np.linspace(0, motion.duration, len(expected))
    assert np.array([motion.advance(t, ()).positions for t in times]) == pytest.approx(
        expected, abs=2e-3
    )
    assert one or [motion.name(target) for target in range(len(walks.names))] == walks.names


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_tracks_without_a_warning(read, name):
    motion = read(WRITERS[name](WALKS))
    assert_walks(motion, one=name in ONE_TARGET)
    assert motion.reading.warnings == []


@pytest.mark.parametrize("name", TEXT)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_format_reads_the_same_from_windows(read, name, encoding):
    data = TEXT[name](WALKS).replace("\n", "\r\n").encode(encoding)
    for content in data, gzip.compress(data):
        assert_walks(read(content), one=name in ONE_TARGET)


CLOCKS = [
    ("t", float),
    ("Time (ms)", lambda s: 1000 * s),
    ("TimeStamp", lambda s: (1_700_000_000 + s) * 1000),
    ("timestamp", lambda s: int(f"{when(s):%Y%m%d%H%M%S}")),
    ("datetime", lambda s: f"{when(s):%Y%m%dT%H%M%SZ}"),
    ("time", lambda s: int(f"{when(s):%H%M%S}")),
    ("time", lambda s: f"{when(s):%d.%m.%Y %H:%M:%S}"),
    ("BASEDATETIME", when),
    ("timestamp", lambda s: f"{int(f'{when(s):%Y%m%d%H%M%S}'):,}".replace(",", " ")),
    ("Frame", lambda s: 25 * s + 7),
]
PLACES = [
    (["x", "y"], lambda x, y: (x, y)),
    (["X [cm]", "Y [cm]"], lambda x, y: (round(100 * x, 1), round(100 * y, 1))),
    (["Easting", "Northing"], lambda x, y: (round(465e3 + x, 2), round(5247e3 + y, 2))),
    (["Latitude", "Longitude"], place),
    (["lat", "lng"], lambda x, y: place(x, y, (-70.0, 180.0))),
]


@pytest.mark.parametrize("seed", range(60))
def test_random_tracks_in_a_random_dialect_read_back(read, seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    walks = Walks.random(rng, targets=rng.integers(1, 5), seconds=rng.integers(12, 20))
    (clock, spell), (axes, locate) = pick(*CLOCKS), pick(*PLACES)
    header = [clock, pick("id", "Vehicle_ID", "MMSI", "TAXIID"), *axes, "row", "note"]
    rows = [[spell(s), name, *locate(x, y), s, "a, b; c"] for s, name, x, y in walks.fixes()]
    order, options = rng.permutation(len(header)).tolist(), {}
    if clock in ("t", "datetime") and axes == ["x", "y"]:  # headings that nobody knows
        header[:4] = "Zeit", "Wer", "Ost", "Nord"
        options["columns"] = {"t": "Zeit", "id": order.index(1) + 1, "x": "ost", "y": "Nord:m"}
    rows = [
        [row[column] for column in order]
        for row in [header, *(rows[i] for i in rng.permutation(len(rows)))]
    ]
    rows = pick([], [["Tracks of the day"], []]) + rows + pick([], [[], []])
    text = delimited(rows, pick(",", ";", "\t", "|"), pick(".", ","), pick("\n", "\r\n"))
    data = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    content = pick(data, data, gzip.compress(data), recordings.xlsx(A=rows), recordings.ods(rows))
    assert_walks(read(content, **options), walks)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_reads_or_is_refused_in_one_line(read, name):
    rng = np.random.default_rng(1)
    data, refusals = WRITERS[name](Walks.random(rng, 2, 5)), 0
    for _ in range(15):
        try:
            read(recordings.damaged(data, rng))
        except InputError as refusal:
            refusals += 1
            assert "tracks" in str(refusal) and "\n" not in str(refusal)
    assert refusals


LAUGHS = '<?xml version="1.0"?><!DOCTYPE gpx [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>'
FILLED = (
    '<t:table-row t:number-rows-repeated="999999">'
    '<t:table-cell o:value="1" t:number-columns-repeated="9999"/></t:table-row>'
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LAUGHS, "declares XML entities"),
        (recordings.zipped({"content.xml": LAUGHS}), "declares XML entities"),
        (recordings.zipped({"[Content_Types].xml": LAUGHS.encode("utf-16")}), "XML entities"),
        (recordings.ods([], FILLED), "limit of 10,000,000 cells"),
        ("1," * 5000, "limit of 4,096 columns"),
        ("t,id,x,y\n0,a,1,2\n" + "1," * 60_000, "line 3: it is longer than the limit"),
        ("<gpx>" + "<a>" * 200, "deeper than the limit"),
        (TEXT["gpx"](WALKS)[:900], r"line \d+: the XML is damaged or cut short"),
        (WRITERS["gzip"](WALKS)[:-20], "damaged gzip archive"),
        ('<?xml version="1.0"?><kml/>', "XML of the kind 'kml'"),
        ('{"type": "FeatureCollection"}', "is JSON"),
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "points without times"),
        ("t,id,x,y\n2.02401E+13,a,1,2\n2.02401E+13,a,2,2\n", "a spreadsheet has rounded"),
        (
            "frame,id,bb_left,bb_top,bb_width,bb_height\n1,1,5,5,30,60\n",
            "boxes in pixels.*sim.track",
        ),
        ("frame,id,x,y,w,h\n1,1,5,5,30,60\n2,1,6,5,30,60\n", "boxes in pixels"),
        (
            '0 473 208 504 235 0 0 0 0 "Biker"\n0 474 208 505 235 1 0 0 0 "Biker"\n',
            "boxes in pixels",
        ),
        ("Bild Wer Ost Nord\n0 1 2.5 3.5\n10 1 2.6 3.5\n", "headings are 'Bild', 'Wer', 'Ost'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_what_is_not_read_is_refused_by_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: recordings.zipped({"a.csv": data})])
def test_the_size_limit_holds_after_unpacking(read, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB when unpacked"):
        read(pack(b"0" * (10**6 + 1)))


def test_the_sheet_with_the_tracks_is_found_and_its_rivals_are_named(read):
    other = Walks.random(np.random.default_rng(5))
    sheets = {"Notes": [["About"]], "May": recordings.table(WALKS), "June": recordings.table(other)}
    assert_walks(motion := read(recordings.xlsx(**sheets)))
    assert "choose 'June' with targets.sheet" in motion.reading.warnings[0]
    assert_walks(read(recordings.xlsx(**sheets), sheet="June"), other)


@pytest.mark.parametrize("own_id", [[], ["id"]])
def test_a_folder_has_one_file_a_target(tmp_path, own_id):
    for target, name in enumerate(WALKS.names):
        rows = [
            [when(s), *xy] + [1] * len(own_id)
            for s, xy in enumerate(WALKS.points[:, target].tolist())
        ]
        (tmp_path / f"{name}.csv").write_text(delimited([["time", "x", "y", *own_id], *rows]))
    (tmp_path / "README.txt").write_text("Three walks")
    assert_walks(Replay(str(tmp_path)))
    (tmp_path / "late.csv").write_text(f"time,x,y\n{when(20)},0,0\n{when(21)},1,0\n")
    assert Replay(str(tmp_path)).duration == 21
    (tmp_path / "late.csv").write_text(f"time,x,y\n{when(20)},0,0\n{when(21)},?,0\n")
    with pytest.raises(InputError, match=r"late\.csv, line 3, column x"):
        Replay(str(tmp_path))


def advised(text):
    return re.search(r"'targets\.columns=(\{.*?\})'", text)[1]


@pytest.mark.parametrize(
    "header",
    [["t", "who", "x", "y"], ["t", "id", "est_x", "est_y"], ["logged_at", "id", "x", "y"]],
)
def test_following_a_refusal_gives_the_tracks(read, header):
    text = delimited([header, *WALKS.fixes()])
    with pytest.raises(InputError, match=", ".join(map(repr, header))) as refusal:
        read(text)
    assert_walks(read(text, columns=advised(str(refusal.value))))


def test_an_id_that_numbers_the_rows_or_lumps_targets_leads_to_the_right_one(read):
    text = delimited(
        [["id", "t", "who", "x", "y"]] + [[n, *f] for n, f in enumerate(WALKS.fixes())]
    )
    with pytest.raises(InputError, match="numbers the rows") as refusal:
        read(text)
    assert_walks(read(text, columns=advised(str(refusal.value))))
    text = delimited([["id", "t", "who", "x", "y"]] + [["herd", *fix] for fix in WALKS.fixes()])
    assert_walks(read(text, columns=advised(read(text).reading.warnings[0])))


def test_an_autopilots_whole_degrees_lead_to_their_unit(read):
    rows = [[s, name, *(round(1e7 * d) for d in place(x, y))] for s, name, x, y in WALKS.fixes()]
    text = delimited([["t", "id", "lat", "lon"], *rows])
    with pytest.raises(InputError, match="degrees times 10") as refusal:
        read(text)
    assert read(text, columns=advised(str(refusal.value))).reading.speed == pytest.approx(
        1, abs=0.01
    )


def test_four_bare_columns_in_the_other_order_are_noticed(read):
    text = delimited([[name[-1], 25 * s, x, y] for s, name, x, y in WALKS.fixes()], " ")
    with pytest.raises(InputError, match="For id frame x y") as refusal:
        read(text)
    assert_walks(read(text, columns=advised(str(refusal.value))), Walks([*"012"], WALKS.points))


@pytest.mark.parametrize(
    ("header", "row", "options", "message"),
    [
        ("t,x,y", lambda s: [s, 40 * (s % 2) + s / 10, 0.5], {}, "jumps between places"),
        ("frame,x,y,vx,vy", lambda s: [s, s / 10, 0, 1, 0], {"fps": 25}, "set targets.fps=10"),
        ("t,x,y,vx,vy", lambda s: [s, s / 10, 0, 10, 0], {}, "velocity columns are 100 times"),
        ("t,x,y", lambda s: [s, 300 + 9 * s, 200], {}, "look like pixels"),
        ("frame,x,y", lambda s: [s, 9.1 + 13 * s, 0.3 + 12 * s], {}, "look like pixels"),
        ("t,x,y", lambda s: [s, 47.3, 120 + s / 1e5], {}, "{lon:y,lat:x}"),
        ("t,x,y,z", lambda s: [s, s / 9, 0.1, s / 7], {}, "{y:z}"),
        ("t,x,y", lambda s: [s and 1_700_000_000 + s, s / 9, 0], {}, "targets.skip=1700000001"),
        ("t,x,y", lambda s: [10_000 + 100 * s, s / 9, 0], {}, "{t:t:hhmmss}"),
    ],
)
def test_a_doubtful_reading_is_warned_of(read, header, row, options, message):
    motion = read(f"{header}\n{delimited(map(row, range(12)))}", **options)
    assert [message in warning for warning in motion.reading.warnings] == [True]


def test_a_stray_fix_is_left_out_but_a_far_target_is_not(read):
    rows = [["t", "id", "x", "y"], *Walks.random(np.random.default_rng(0), 10, 30).fixes()]
    stray = delimited([*rows, [7.5, "Zoë0", 900.0, 0.0]])
    assert read(stray).extent == read(delimited(rows)).extent < 100
    assert read(stray, keep_strays=True).extent > 900
    assert read(delimited([*rows, [0, "far", 900.0, 0.0], [1, "far", 901.0, 0.0]])).extent > 900


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"east": 3}, "no use for 'east': choose from t, frame"),
        ({"x": "ost"}, "there is no column 'ost'.*Its headings are"),
        ({"x": 9}, "a number from 1 to 4"),
        ({"x": "3:miles"}, "'miles' for x is not one of m"),
        ({"x": 3, "y": "x"}, "column 3 for both x and y"),
        (["t", "id", "x", "x"], "names 'x' twice"),
        (7, "must name columns"),
    ],
)
def test_wrong_columns_are_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(TEXT["csv"](WALKS), columns=columns)
