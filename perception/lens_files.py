"""Reads the calibration files of OpenCV (YAML, XML, JSON), ROS and Kalibr."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import yaml

from perception.arrays import FloatArray

MAX_BYTES = 4_000_000  # OpenCV's samples save every corner of every view too
_MAX_NUMBERS = 14  # in a matrix that is read

# Keys are compared in lower case, without their underscores.
_MATRIX = ("cameramatrix", "k", "intrinsicmatrix", "intrinsics", "intrinsic", "mtx", "m1", "k1")
_DISTORTION = (
    *("distortioncoefficients", "distortioncoeffs", "distcoeffs", "distcoeff", "distortion"),
    *("d", "dist", "d1"),
)
_SIZE = ("resolution", "imagesize", "cameraresolution", "size", "dim")
_MODELS = {
    **dict.fromkeys(("plumbbob", "radtan", "radialtangential", "rationalpolynomial"), "radtan"),
    **dict.fromkeys(("rational", "none"), "radtan"),
    **dict.fromkeys(("fisheye", "equidistant", "equi", "kannalabrandt"), "fisheye"),
}


def read_calibration(path: str | PathLike[str], camera: str | None) -> dict[str, Any]:
    """The fields of a `Lens`, or a `ValueError` that names the file."""
    file = Path(path).expanduser()
    stem, _, choice = file.name.rpartition(":")
    if stem and camera is None and not file.exists():
        file, camera = file.with_name(stem), choice
    try:
        return {"name": str(path), **_lens_fields(_choose(_parse(_text(file)), camera))}
    except OSError as error:
        raise ValueError(f"{file} cannot be read: {error.strerror}.") from error
    except ValueError as error:
        raise ValueError(f"{file} {error}") from error


def _text(file: Path) -> str:
    with file.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"is over {MAX_BYTES // 10**6} MB, which is too large for a calibration.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only comments and names can be in another code page, and neither is used.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return "\n".join(text.splitlines()).replace("\xa0", " ").strip("\n\x1a")


def _parse(text: str) -> object:
    """Nested dicts and lists. Values stay text, as YAML 1.1 would not take 1e-05 for a number."""
    try:
        if text.lstrip().startswith("<"):
            return _from_xml(ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text)))
        if text.lstrip().startswith("# oST"):
            return _from_ost(text)
        # OpenCV's first line is not YAML, and its older versions put no space after a colon.
        text = re.sub(r"(?m)^\s*(%YAML|```|//).*$", "", text).expandtabs(4)
        text = text.replace("\\", "/")  # a Windows path in quotes is no escape
        text = re.sub(r"(?m)^( *\w+:)(?=\S)", r"\1 ", text)
        return next(yaml.load_all(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)), None)
    except (yaml.YAMLError, ElementTree.ParseError, RecursionError) as error:
        line = re.search(r"line \d+", str(error))
        raise ValueError(
            f"is not YAML, XML or JSON{f' (see {line[0]})' if line else ''}: give the calibration "
            "as OpenCV, ROS or Kalibr saved it."
        ) from error


def _from_xml(element: ElementTree.Element) -> object:
    return {child.tag: _from_xml(child) for child in element} or (element.text or "").strip(' \n"')


def _from_ost(text: str) -> object:
    """ROS's ost.txt: a name on a line, and its numbers on the lines below."""
    entries = re.findall(r"(?m)^([a-z][a-z ]*)\n((?:[-+\d][-+\d.eE \t]*(?:\n|$))+)", text)
    return dict(reversed(entries))  # of a stereo pair, the first


def _stereo_pair(entries: Mapping[str, Any]) -> dict[str, Any]:
    """OpenCV's M1, D1, M2 and D2 as the sections cam0 and cam1; none for any other file."""
    plain = {_plain(key): value for key, value in entries.items()}
    matrices, distortions = ("m", "k", "cameramatrix"), ("d", "distcoeffs")
    sections = {}
    for number in (1, 2):
        matrix, distortion = (
            _first(plain, tuple(f"{key}{number}" for key in keys))
            for keys in (matrices, distortions)
        )
        if not (matrix and distortion):
            return {}
        own = {"cameramatrix": plain[matrix], "distortioncoefficients": plain[distortion]}
        sections[f"cam{number - 1}"] = plain | own
    return sections


def _choose(document: object, camera: str | None) -> dict[str, Any]:
    """One camera's entries: the file's own, or those of one of its sections."""
    sections = {}
    if isinstance(document, dict):
        sections = _stereo_pair(document) or {"": document, **document}
    cameras = {
        name: entries
        for name, section in sections.items()
        if isinstance(section, dict)
        and _first(entries := {_plain(key): value for key, value in section.items()}, _MATRIX)
    }
    if not cameras:
        raise ValueError(
            "has no camera_matrix or intrinsics: give a calibration from OpenCV, ROS or Kalibr."
        )
    if camera is not None and camera not in cameras:
        names = ", ".join(filter(None, cameras))
        raise ValueError(
            f"has no camera {camera}: {f'choose from {names}' if names else 'it holds only one'}."
        )
    return cameras[next(iter(cameras)) if camera is None else camera]


def _lens_fields(entries: Mapping[str, Any]) -> dict[str, Any]:
    kind = _plain(entries.get("cameramodel", "pinhole"))
    if kind != "pinhole" and kind not in _MODELS:
        raise ValueError(f"has the camera model {kind}: calibrate as pinhole, radtan or equi.")
    matrix = _numbers(entries, _MATRIX)
    if len(matrix) == 4:
        fx, fy, cx, cy = matrix
        matrix = np.array([fx, 0, cx, 0, fy, cy, 0, 0, 1])
    if len(matrix) != 9:
        raise ValueError(f"has {len(matrix)} numbers in its camera matrix, where 9 belong.")
    model, distortion = _distortion(entries)
    size = np.concatenate(
        [_numbers(entries, (f"image{side}", side)) for side in ("width", "height")]
    )
    size = size if len(size) else _numbers(entries, _SIZE)
    known = len(size) > 0
    size = size if known else 2 * matrix[[2, 5]] + 1
    if len(size) != 2 or not np.isfinite(size).all():
        raise ValueError("has no proper image size: give both image_width and image_height.")
    return {
        **{"matrix": matrix.reshape(3, 3), "width": round(size[0]), "height": round(size[1])},
        **{"distortion": distortion, "model": model, "size_known": known},
    }


def _distortion(entries: Mapping[str, Any]) -> tuple[str, FloatArray]:
    named = _first(entries, ("distortionmodel", "model"))
    name = _plain(entries[named] if named else entries.get("cameramodel", ""))
    if flag := _first(entries, ("fisheyemodel", "fisheye")):
        name = "fisheye" if _plain(entries[flag]) in ("1", "true") else name or "radtan"
    if not _first(entries, _DISTORTION) and name != "none":
        raise ValueError("has no distortion_coefficients: add them, or distortion_model: none.")
    distortion = _numbers(entries, _DISTORTION)
    if name in ("", "pinhole"):
        if len(distortion) == 4 and distortion.any():
            raise ValueError(
                "has four distortion coefficients, which two models take: add distortion_model, "
                "as fisheye or radtan."
            )
        name = "radtan"
    if name not in _MODELS:
        raise ValueError(
            f"has the distortion model {name}: calibrate as plumb_bob (radtan), "
            "rational_polynomial or equidistant (fisheye)."
        )
    used = 4 if _MODELS[name] == "fisheye" else 12  # writers pad to 5 or 14 with zeros
    if len(distortion) == 14 and distortion[12:].any():
        raise ValueError("has a tilted sensor: calibrate without CALIB_TILTED_MODEL.")
    return _MODELS[name], distortion if distortion[used:].any() else distortion[:used]


def _plain(text: object) -> str:
    return re.sub(r"[\W_]", "", text.lower())[:40] if isinstance(text, str) else "?"


def _first(entries: Mapping[str, Any], keys: tuple[str, ...]) -> str | None:
    return next((key for key in keys if key in entries), None)


def _numbers(entries: Mapping[str, Any], keys: tuple[str, ...]) -> FloatArray:
    """The numbers under the first of these keys, however they are nested; none if it is absent."""
    key = _first(entries, keys)
    value = entries[key] if key else []
    if isinstance(value, dict):
        value = value.get("data", [value.get("width"), value.get("height")])
    rows = value.split() if isinstance(value, str) else value
    try:
        cells = [cell for row in rows for cell in (row if isinstance(row, list) else [row])]
        if len(cells) <= _MAX_NUMBERS:
            return np.array([float(cell) for cell in cells])
    except (TypeError, ValueError):
        pass
    raise ValueError(f"has an entry, {key}, that is not a short list of numbers.")
