"""Smooth lines, shapes and text on an RGB image. Coordinates are pixels, x then y."""

from __future__ import annotations

import importlib.util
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


def blank(width: int, height: int, colour: Colour = PAPER) -> Image:
    return np.tile(np.array(colour, dtype=np.uint8), (1, width, 1)).repeat(height, axis=0)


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
    for start, end in zip(starts, np.roll(starts, -1, axis=0), strict=True):
        dashes = min(int(np.hypot(*(end - start)) / 12) + 1, 100)
        shares = np.arange(2 * dashes).reshape(-1, 2, 1) / (2 * dashes - 1)
        lines(image, start + shares * (end - start), colour, width)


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
    paint, opacity, clearness = _stamp(words, size, colour, bold)
    height, width = opacity.shape
    left, top = round(at[0] - align * width), round(at[1] - height / 2)
    x, y = max(left, 0), max(top, 0)
    under = image[y : max(top + height, 0), x : max(left + width, 0)]
    if under.size:
        part = np.s_[y - top : y - top + under.shape[0], x - left : x - left + under.shape[1]]
        under[:] = cv2.blendLinear(paint[part], under, opacity[part], clearness[part])
    return int(left + width)


def _fixed(points: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(np.rint(np.clip(points, -1e5, 1e5) * _ONE), dtype=np.int32)


@lru_cache(maxsize=512)
def _stamp(
    words: str, size: int, colour: Colour, bold: bool
) -> tuple[Image, NDArray[np.float32], NDArray[np.float32]]:
    font = _font(size, bold)
    mask = PIL.Image.new("L", (int(font.getlength(words)) + 1, sum(font.getmetrics())))
    ImageDraw.Draw(mask).text((0, 0), words, 255, font)
    opacity = np.asarray(mask, dtype=np.float32) / np.float32(255)
    return blank(*mask.size, colour), opacity, np.float32(1) - opacity


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    """Matplotlib ships the font. Finding it without the import saves a third of a second."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(Path(spec.origin).parent / "mpl-data/fonts/ttf" / name, size)
