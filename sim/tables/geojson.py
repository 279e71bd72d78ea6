"""GeoJSON, as RFC 7946 has it: longitude first, and lines cut at the date line."""

from __future__ import annotations

import json
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

from perception.arrays import FloatArray

Feature = dict[str, Any]
_DECIMALS = 8  # a millimetre


def point(place: FloatArray, **properties: object) -> Feature:
    """`place` is a latitude and a longitude [deg]."""
    return _feature("Point", _coordinates(place[None])[0], properties)


def points(places: FloatArray, **properties: object) -> Feature:
    return _feature("MultiPoint", _coordinates(places), properties)


def line(places: FloatArray, **properties: object) -> Feature:
    """Through (n, 2) latitudes and longitudes [deg]."""
    corners = _coordinates(places)
    if len(corners) == 1:
        return point(places[0], **properties)
    parts = [corners[:1]]
    for (x0, y0), (x1, y1) in pairwise(corners):
        if abs(x1 - x0) > 180:
            edge = 180.0 if x0 > 0 else -180.0
            share = (edge - x0) / ((x1 + 2 * edge - x0) or 1.0)
            crossing = round(y0 + share * (y1 - y0), _DECIMALS)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([x1, y1])
    if len(parts) == 1:
        return _feature("LineString", parts[0], properties)
    return _feature("MultiLineString", parts, properties)


def write_features(path: Path, features: Iterable[Feature]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, feature in enumerate(features):
            file.write(f"{',' * bool(number)}\n{json.dumps(feature)}")
        file.write("\n]}\n")


def _feature(kind: str, coordinates: object, properties: dict[str, object]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(places: FloatArray) -> list[list[float]]:
    return [
        [round(east - 360 * (east > 180), _DECIMALS), round(north, _DECIMALS)]
        for north, east in places.tolist()
    ]
