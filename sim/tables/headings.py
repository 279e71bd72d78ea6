"""Every heading that is known without being told. Any other is for the user to name.

Case, spaces and punctuation do not matter. "* id" is any heading whose last word is "id".
"""

from __future__ import annotations

from sim.tables.table import DEGREES, METRES, Column
from sim.tables.times import SECONDS


def _optional(name: str, *headings: str, **details: object) -> Column:
    return Column(name, headings, required=False, **details)  # type: ignore[arg-type]


def _axis(name: str, *more: str) -> Column:
    usual = ("{}", "pos {}", "position {}", "local {}", "{} center", "t{}", "p {}")
    euroc_and_ros = ("p RS R {}", "* position {}", "* translation {}", "* pose {}", "* point {}")
    return _optional(name, *(h.format(name) for h in (*usual, *more, *euroc_and_ros)), units=METRES)


X, Y, Z = _axis("x", "easting", "east"), _axis("y", "northing", "north"), _axis("z")
LATITUDE = _optional(
    "latitude",
    *("location-lat", "latitude", "lat", "latitude N/S", "* latitude"),
    units=DEGREES,
    any_unit=True,
)
LONGITUDE = _optional(
    "longitude",
    *("location-long", "longitude", "lon", "long", "lng", "longitude E/W", "* longitude"),
    units=DEGREES,
    any_unit=True,
)
HEMISPHERES = _optional("N/S", numeric=False), _optional("E/W", numeric=False)
POSITION = (X, Y, LATITUDE, LONGITUDE, *HEMISPHERES)

TIME = _optional(
    "t",
    *("t", "timestamp", "datetime", "utc time", "time", "gps time", "seconds", "global time"),
    *("* timestamp", "* datetime", "* stamp", "timestep time"),
    units=SECONDS,
)
NANOSECONDS = _optional("nanoseconds", "* stamp nanosec", "* stamp nsecs")  # of ROS's seconds
FRAME = _optional("frame", "frame", "frame id", "frame number")
DATE = _optional("date", "utc date", "date", numeric=False)
DATE_PARTS = tuple(_optional(name, numeric=False) for name in ("year", "month", "day"))
TIME_PARTS = (
    _optional("hour", "hour", "hours", "hr", "hh"),
    _optional("minute", "minute", "minutes", "min"),
    _optional("second", "second", "seconds", "sec"),
)
TARGET_ID = _optional(
    "id",
    *("individual-local-identifier", "individual id", "animal id", "track id", "target id"),
    *("pedestrian id", "device id", "id", "tag-local-identifier", "tag id", "vehicle id"),
    *("mmsi", "icao24", "uid", "* id", "robot", "vehicle", "agent"),
    numeric=False,
)
VELOCITY = tuple(_optional(f"v{axis}", f"v {axis}", f"{axis} velocity") for axis in "xy")
VISIBLE = _optional("visible", "visible", "valid", numeric=False)  # Movebank's and loggers' flag
RECORDING = (
    *(TIME, FRAME, DATE, NANOSECONDS, TARGET_ID, *POSITION, Z, *VELOCITY, VISIBLE),
    *(*DATE_PARTS, *TIME_PARTS),
)

BOX_CORNER = _optional("box", "bb left", "bbox left", "bbox x", "bbox", "left", "xmin", "xtl", "x1")
BOX_SIZE = _optional("width", "w", "width"), _optional("height", "h", "height")

ROBOT_ID = _optional("id", "id", "name", "robot", "drone", "* id", numeric=False)
POINT_ID = _optional("id", "id", "target id", numeric=False)
SIGMA, WEIGHT = _optional("sigma", units=METRES), _optional("weight")

# Words that only lead to a suggestion in a refusal, never to a reading.
HINTS = {
    "t": ("time", "t", "ts", "stamp", "epoch", "at"),
    "date": ("date", "day", "d"),
    "x": ("x", "e"),
    "y": ("y", "n"),
    "latitude": ("lat", "latitude"),
    "longitude": ("lon", "long", "lng", "longitude"),
}
# Likewise for a warning that rows without a known id may be several targets.
ID_HINTS = frozenset(
    ("name", "tag", "individual", "animal", "bird", "vessel", "callsign", "user", "player", "track")
)
# In a wide table, a pair such as vel_x, vel_y is no target.
NOT_POSITIONS = frozenset(
    (
        *("v", "vel", "velocity", "speed", "acc", "accel", "acceleration", "gyro", "mag", "q"),
        *("quat", "orientation", "r", "rot", "rotation", "angular", "linear", "force", "f"),
        *("err", "error", "std", "var", "cov", "sigma", "size", "min", "max"),
        *("dir", "direction", "heading", "normal", "axis", "wind", "scale"),
    )
)
