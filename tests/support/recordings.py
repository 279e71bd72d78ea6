"""Random tracks, and the many ways in which they are written."""

import csv
import gzip
import io
import re
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import openpyxl
import pytest
from geographiclib.geodesic import Geodesic

CASES = Path(__file__).parents[1] / "sim/cases"
START = datetime(2024, 1, 31, 13, 59, 50)


@dataclass(frozen=True)
class Walks:
    names: list[str]
    points: np.ndarray  # (seconds, targets, 2) [m]

    @classmethod
    def random(cls, rng, targets=3, seconds=15):
        turns = rng.uniform(0, 7, targets) + rng.normal(0, 0.1, (seconds, targets)).cumsum(axis=0)
        steps = np.stack([np.cos(turns), np.sin(turns)], axis=2)
        points = rng.uniform(-15, 15, (targets, 2)) + steps.cumsum(axis=0)
        return cls([f"Zoë{number}" for number in range(targets)], points.round(2))

    def fixes(self):
        for second, row in enumerate(self.points.tolist()):
            for name, (x, y) in zip(self.names, row, strict=True):
                yield second, name, x, y


def place(x, y, origin=(47.37, 8.54)):
    end = Geodesic.WGS84.Direct(*origin, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
    return round(end["lat2"], 9), round(end["lon2"], 9)


def when(second):
    return START + timedelta(seconds=second)


def delimited(rows, separator=",", mark=".", newline="\n"):
    text = io.StringIO()
    cells = [
        [str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows
    ]
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(cells)
    return text.getvalue()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def xlsx(**sheets):
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, datetime):
            held = f'o:value-type="date" o:date-value="{value.isoformat()}"'
        elif isinstance(value, str):
            return f'<t:table-cell o:value-type="string"><x:p>{escape(value)}</x:p></t:table-cell>'
        else:
            held = f'o:value-type="float" o:value="{value}"'
        return f"<t:table-cell {held}><x:p>###</x:p></t:table-cell>"

    blank = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{blank}</t:table-row>" for row in rows)
    body += f'{more}<t:table-row t:number-rows-repeated="1048000">{blank}</t:table-row>'
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    content = (
        f'<o:document-content xmlns:o="{urn}:office:1.0" xmlns:t="{urn}:table:1.0" '
        f'xmlns:x="{urn}:text:1.0"><o:body><o:spreadsheet><t:table t:name="Tracks">{body}'
        "</t:table></o:spreadsheet></o:body></o:document-content>"
    )
    return zipped({"content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


def table(walks):
    return [["t", "id", "x", "y"], *map(list, walks.fixes())]


def gpx(walks):
    tracks = dict.fromkeys(walks.names, "")
    for second, name, x, y in walks.fixes():
        lat, lon = place(x, y)
        time = f"<time>{when(second).isoformat()}Z</time>"
        tracks[name] += f'<trkpt lat="{lat}" lon="{lon}"><name>no id</name>{time}</trkpt>\n'
    body = "".join(f"<trk><name>{n}</name><trkseg>\n{t}</trkseg></trk>" for n, t in tracks.items())
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1">\n{body}</gpx>\n'


def sumo(walks):
    steps = (
        f'<timestep time="{second}.00">\n'
        + "".join(
            f'<vehicle id={quoteattr(name)} x="{x}" y="{y}"/>\n'
            for name, (x, y) in zip(walks.names, row, strict=True)
        )
        + "</timestep>\n"
        for second, row in enumerate(walks.points.tolist())
    )
    return f'<?xml version="1.0"?>\n<fcd-export>\n{"".join(steps)}</fcd-export>\n'


def vicon(walks):
    count = len(walks.names)
    rows = [["Trajectories"], [100], ["", ""] + [c for name in walks.names for c in (name, "", "")]]
    rows += [["Frame", "Sub Frame"] + ["X", "Y", "Z"] * count, ["", ""] + ["mm"] * 3 * count]
    for second, row in enumerate((1000 * walks.points).round(1).tolist()):
        rows.append([100 * second + 1, 0] + [c for x, y in row for c in (x, y, 50.0)])
    return delimited(rows)


def motive(walks):
    def over(*cells):
        return [*cells[:2], *(list(cells[2:]) * len(walks.names))]

    rows = [["Format Version", "1.23", "Length Units", "Meters"], []]
    rows += [over("", "Type", *["Rigid Body"] * 7)]
    rows += [["", "Name"] + [name for name in walks.names for _ in range(7)]]
    rows += [over("", "ID", *["9E20"] * 7), over("", "", *["Rotation"] * 4, *["Position"] * 3)]
    rows += [over("Frame", "Time (Seconds)", *"XYZWXYZ")]
    for second, row in enumerate(walks.points.tolist()):
        rows.append([second * 100, second] + [c for x, y in row for c in (0, 0, 0, 1, y, 0.3, x)])
    return delimited(rows)


def flat_wide(walks):
    header = ["time"] + [f"{name}_{axis}" for name in walks.names for axis in "xy"]
    rows = walks.points.reshape(len(walks.points), -1).tolist()
    return delimited([header] + [[second, *row] for second, row in enumerate(rows)])


def _one(header, row, separator=","):
    """A writer for a format that holds one target."""

    def write(walks):
        rows = [row(second, x, y) for second, (x, y) in enumerate(walks.points[:, 0].tolist())]
        return header + delimited(rows, separator)

    return write


_UNIX = 1_700_000_000
ONE_TARGET = {
    "tum": _one("", lambda s, x, y: [_UNIX + s + 0.25, x, y, 1.5, 0.0, 0.6, 0.0, 0.8], " "),
    "euroc": _one(
        "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x []\n",
        lambda s, x, y: [(_UNIX + s) * 10**9, x, y, 1.5, 1.0, 0.0],
    ),
    "rostopic": _one(
        "%time,field.header.seq,field.header.frame_id,field.pose.pose.position.x,"
        "field.pose.pose.position.y,field.twist.twist.linear.x,field.twist.twist.linear.y\n",
        lambda s, x, y: [(_UNIX + s) * 10**9, s, "odom", x, y, 0.1, 0.0],
    ),
    "plotjuggler": _one(
        "__time,/odom/header/stamp,/odom/pose/position/x,/odom/pose/position/y\n",
        lambda s, x, y: [_UNIX + s + 0.5, _UNIX + s + 0.4, x, y],
    ),
    "ros2": _one(
        "", lambda s, x, y: [_UNIX + s, 250_000_000, "map", x, y, 0.0, 0.0, 0.0, 0.0, 1.0]
    ),
}
TEXT = {
    "csv": lambda walks: delimited(table(walks)),
    "gpx": gpx,
    "sumo": sumo,
    "vicon": vicon,
    "motive": motive,
    "wide": flat_wide,
    **ONE_TARGET,
}
WRITERS = {
    name: lambda walks, write=write: write(walks).encode() for name, write in TEXT.items()
} | {
    "xlsx": lambda walks: xlsx(Tracks=table(walks)),
    "ods": lambda walks: ods(table(walks)),
    "gzip": lambda walks: gzip.compress(delimited(table(walks)).encode(), mtime=0),
    "zip": lambda walks: zipped({"tracks.csv": delimited(table(walks))}),
}


def damaged(data, rng):
    """`data` after one random mishap. In an archive it may befall a member."""
    if data.startswith(b"PK") and rng.random() < 0.7:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = max(members, key=lambda name: len(members[name]) * rng.random())
        return zipped(members | {name: damaged(members[name], rng)})
    start = int(rng.integers(len(data) if rng.random() < 0.6 else min(len(data), 250)))
    end = start + int(rng.integers(1, 40))
    odd = [b'"', b"\n", b",", b"\0", b"nan", b"1e999", b"9" * 30, b"-", b"<", b"\xff", b"e30", b" "]
    return [
        data[:start],
        data[start:],
        data[:start] + data[end:],
        data[:end] + data[start:],
        data[:start] + rng.bytes(end - start) + data[end:],
        data[:start] + odd[rng.integers(len(odd))] + data[start:],
        data.replace(data[start : start + 1], odd[rng.integers(len(odd))]),
    ][rng.integers(7)]


def advised(text):
    return re.search(r"'targets\.columns=(\{.*?\})'", str(text))[1]


def assert_walk(reading, targets=1, seconds=11, speed=1.0):
    assert (reading.targets, reading.seconds) == (targets, pytest.approx(seconds))
    assert reading.speed == pytest.approx(speed, rel=0.02)
