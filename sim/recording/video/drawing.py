"""Smooth lines, shapes and text on an RGB image. Coordinates are pixels, x then y."""

from __future__ import annotations

import importlib.util
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from numpy.typing import ArrayLike, NDArray
from PIL import ImageDraw, ImageFont

from perception.arrays import Image

Colour = tuple[int, int, int]
PAPER: Colour = (250, 250, 248)
WHITE: Colour = (255, 255, 255)
DARK: Colour = (32, 36, 42)
GREY: Colour = (108, 114, 122)
FAINT: Colour = (222, 224, 226)
ALARM: Colour = (205, 40, 35)
TRACKED: Colour = (255, 225, 40)
BELIEF: Colour = (112, 78, 170)
MAX_NUMBERED = 12  # drones; every panel draws a larger team with less detail

_BITS = 4  # OpenCV takes fractions of a pixel as fixed-point numbers
_ONE = 1 << _BITS
_Stamp = tuple[Image, Image]  # paint times its opacity, and 255 less the opacity


def blank(width: int, height: int, colour: Colour = PAPER) -> Image:
    return np.tile(np.array(colour, dtype=np.uint8), (1, width, 1)).repeat(height, axis=0)


def clear(image: Image, colour: Colour = PAPER) -> None:
    cv2.rectangle(image, (0, 0), image.shape[1::-1], colour, cv2.FILLED)


def mix(colour: Colour, other: Colour, share: float) -> Colour:
    """`colour` moved by that share towards `other`."""
    red, green, blue = (round(a + share * (b - a)) for a, b in zip(colour, other, strict=True))
    return red, green, blue


def lines(
    image: Image, paths: ArrayLike, colour: Colour, width: int = 1, closed: bool = False
) -> None:
    """`paths` is (paths, points, 2)."""
    cv2.polylines(image, list(_fixed(paths)), closed, colour, width, cv2.LINE_AA, _BITS)


def dashed(image: Image, corners: ArrayLike, colour: Colour, width: int = 1) -> None:
    """The outline of a polygon, (corners, 2)."""
    starts = np.asarray(corners, dtype=float)
    dashes = []
    for start, edge in zip(starts, np.roll(starts, -1, axis=0) - starts, strict=True):
        count = min(int(np.hypot(*edge) / 12) + 1, 100)
        dashes.append(start + np.arange(2 * count).reshape(-1, 2, 1) / (2 * count - 1) * edge)
    lines(image, np.concatenate(dashes), colour, width)


def polygons(image: Image, outlines: ArrayLike, colours: Sequence[Sequence[float]]) -> None:
    """Fill convex polygons, (polygons, corners, 2), in turn."""
    for outline, colour in zip(_fixed(outlines), colours, strict=True):
        cv2.fillConvexPoly(image, outline, colour, cv2.LINE_AA, _BITS)


def tint(image: Image, corners: ArrayLike, colour: Colour, opacity: float) -> None:
    """Fill a convex polygon, (corners, 2), so that what lies below shows through."""
    points = np.asarray(corners, dtype=float)
    left, top = np.maximum(points.min(axis=0), 0).astype(int)
    right, bottom = np.maximum(points.max(axis=0) + 2, 0).astype(int)
    under = image[top:bottom, left:right]
    if under.size:
        over = under.copy()
        cv2.fillConvexPoly(over, _fixed(points - (left, top)), colour, cv2.LINE_8, _BITS)
        cv2.addWeighted(over, opacity, under, 1 - opacity, 0, dst=under)


def hatch(image: Image, corners: ArrayLike, colour: Colour, bold: int = 1) -> None:
    """Stripe and outline any polygon, (corners, 2). `bold` widens both, and their gaps."""
    outline = _fixed(corners)
    mask = np.zeros(image.shape[:2], dtype=np.uint8)
    cv2.fillPoly(mask, [outline], (1,), cv2.LINE_8, _BITS)
    left, top, width, height = cv2.boundingRect(mask)
    rows, columns = np.ogrid[top : top + height, left : left + width]
    stripes = (rows + columns) // bold % 8 < 2
    opacity = (mask[rows, columns] * (bold * (0.07 + 0.22 * stripes)))[..., None]
    under = image[top : top + height, left : left + width]
    under[:] = np.rint(under + opacity * (np.array(colour) - under))
    cv2.polylines(image, [outline], True, colour, 2 * bold - 1, cv2.LINE_AA, _BITS)


def discs(image: Image, centres: ArrayLike, radius: float, colour: Colour, width: int = -1) -> None:
    """Filled, or rings of that `width`."""
    for centre in _fixed(centres).reshape(-1, 2).tolist():
        cv2.circle(image, centre, round(radius * _ONE), colour, width, cv2.LINE_AA, _BITS)


def cross(image: Image, centre: ArrayLike, radius: float, width: int) -> None:
    """The sign of a camera that is off."""
    strokes = np.add(centre, radius * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]]))
    lines(image, strokes, ALARM, width)


def text(
    image: Image,
    words: str,
    at: tuple[float, float],
    size: int = 13,
    colour: Colour = DARK,
    align: float = 0.0,
    bold: bool = False,
) -> int:
    """Write with the line's middle at height `at[1]`, and return the x where the text ends.

    `align` is the share of the text that lies left of `at[0]`.
    """
    stamp = _stamp(words, size, colour, bold)
    height, width = stamp[0].shape[:2]
    left = round(at[0] - align * width)
    _paste(image, stamp, left, round(at[1] - height / 2))
    return int(left + width)


def fitted_text(
    image: Image,
    words: str,
    at: tuple[float, float],
    size: int,
    room: float,
    colour: Colour = GREY,
    bold: bool = False,
) -> int:
    """As `text`, but smaller, and at last cut short, where it is wider than `room` [px]."""
    words, smallest = words[:400], max(0.7 * size, 10)
    while size > smallest and text_width(words, size, bold) > room:
        size -= 1
    while len(words) > 1 and text_width(words, size, bold) > room:
        words = words[:-2] + "\N{HORIZONTAL ELLIPSIS}"
    return text(image, words, at, size, colour, bold=bold)


def badge(image: Image, words: str, centre: ArrayLike, colour: Colour) -> None:
    """White words on a rounded label."""
    stamp, (x, y) = _badge(words, colour), np.asarray(centre).tolist()
    height, width = stamp[0].shape[:2]
    _paste(image, stamp, round(x - (width - 1) / 2), round(y - (height - 1) / 2))


def text_width(words: str, size: int, bold: bool = False) -> float:
    return _font(size, bold).getlength(words)


@cache
def badge_width(words: str) -> int:
    return max(round(text_width(words, 12, True)) + 11 * (len(words) > 1), 19)


def _paste(image: Image, stamp: _Stamp, left: int, top: int) -> None:
    paint, clearness = stamp
    x, y = max(left, 0), max(top, 0)
    under = image[y : max(top + len(paint), 0), x : max(left + paint.shape[1], 0)]
    if under.size:
        part = np.s_[y - top : y - top + under.shape[0], x - left : x - left + under.shape[1]]
        cv2.add(cv2.multiply(under, clearness[part], scale=1 / 255), paint[part], dst=under)


def _fixed(points: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(np.rint(np.asarray(points).clip(-1e5, 1e5) * _ONE), dtype=np.int32)


@lru_cache(maxsize=512)
def _stamp(words: str, size: int, colour: Colour, bold: bool) -> _Stamp:
    font = _font(size, bold)
    mask = PIL.Image.new("L", (int(font.getlength(words)) + 1, sum(font.getmetrics())))
    ImageDraw.Draw(mask).text((0, 0), words, 255, font)
    return _masked(blank(*mask.size, colour), np.asarray(mask))


@lru_cache(maxsize=256)
def _badge(words: str, colour: Colour) -> _Stamp:
    width, height, fine = badge_width(words), 19, 4
    mask = PIL.Image.new("L", (fine * width, fine * height))
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, *mask.size), fine * height / 2, 255)
    paint = blank(width, height, colour)
    text(paint, words, (width / 2 + 0.4, height / 2 - 0.4), 12, WHITE, align=0.5, bold=True)
    return _masked(paint, np.asarray(mask.reduce(fine)))


def _masked(paint: Image, opacity: Image) -> _Stamp:
    opacity = np.dstack([opacity] * 3)
    return np.asarray(cv2.multiply(paint, opacity, scale=1 / 255)), 255 - opacity


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    """Matplotlib ships the font. Finding it without the import saves a third of a second."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(spec.origin).parent / "mpl-data/fonts/ttf" / name, size)
