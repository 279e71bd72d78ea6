"""Finds discs of about one radius, also where they touch each other or lie on other shapes."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from perception.arrays import BoolArray, FloatArray, Image

Floats = NDArray[np.float32]

_HUE_WEIGHT = 3.0  # of a change of hue against one of brightness, which shading also gives
_LEAST_EDGE = 0.07  # relative change of colour [1/px]
_NOISE_ALLOWANCE = 3.6  # an edge is this many times the relative noise
_DARK = 10.0  # added to the brightness that changes are divided by [grey levels]
_PARTING = 1.6  # strength of an edge that parts two patches; weaker ones may be shading
_LEAST_DEPTH = 0.6  # of a candidate inside its patch [least radii]
_CLOSEST = 0.7  # that two centres can be [radii]
_TOLERANCE = 0.022  # of an outline's distance from the circle [radii]
_LEAST_TOLERANCE = 0.25  # likewise [px]
_LEAST_FREE = 0.42  # share of an outline that must lie clear of neighbours and of the view's edge
_RAYS = np.exp(2j * np.pi * np.arange(48) / 48).astype(np.complex64)  # points are column + i row
_EFFECTS = np.column_stack([_RAYS.real, _RAYS.imag, np.ones(len(_RAYS))])  # of centre and radius
# Rays through which trial circles go: on one arc, all round, and on two opposite arcs.
_SPANS = ((6, 12), (15, 30), (7, 27))
_TRIPLES = np.array([(i, i + a, i + b) for a, b in _SPANS for i in range(0, 48, 4)]).T % 48
_BAND = np.linspace(0.88, 1.12, 9, dtype=np.float32)  # in which a circle's edge is sought [radii]


def find_discs(
    mask: Image,
    known: BoolArray,
    radius: float,
    min_outline: float,
    radius_tolerance: float = 0.1,
    edges: Floats | None = None,
) -> FloatArray:
    """Centres, (n, 2), as column and row [px]. `known` marks the pixels that the camera saw.

    A disc lies in `mask`, and its radius is within the share `radius_tolerance` of `radius`. At
    least `min_outline` of its free outline must be on `edges`, by default those of the mask.
    """
    if edges is None:
        edges = edge_strength(cv2.GaussianBlur(np.dstack([255 * mask] * 3), (3, 3), 0), 0.0)
    least, most = radius * (1 - radius_tolerance), radius * (1 + radius_tolerance)
    seeds = _candidates(mask & (edges < _PARTING), least, most)
    if not len(seeds):
        return np.empty((0, 2))
    centres, radii = _rough_circles(edges, seeds, least, most)
    for slack in (2.0, 1.0):
        tolerances = np.maximum(_TOLERANCE * radii, _LEAST_TOLERANCE)[:, None]
        errors, strong = _outline_errors(edges, centres, radii)
        moves = _refit(errors, strong, slack * tolerances)
        centres = centres + moves[:, 0] + 1j * moves[:, 1]
        radii = np.maximum(radii + moves[:, 2], 1.0)
    rims = centres[:, None] + (radii[:, None] + 2) * _RAYS  # (n, rays)
    in_view = _sample(known.astype(np.float32), rims) > 0.99
    on_circle = strong & in_view & (np.abs(errors - moves @ _EFFECTS.T) <= tolerances)

    support = on_circle.mean(axis=1)
    fitting = (radii >= least) & (radii <= most) & (support >= min_outline * _LEAST_FREE)
    best = np.flatnonzero(fitting)[np.argsort(-support[fitting], kind="stable")]
    best = best[_spaced(centres[best], _CLOSEST * radius)]
    centres, on_circle, in_view = centres[best], on_circle[best], in_view[best]
    # Only a neighbour that is itself a disc excuses a gap in an outline, so judge until stable.
    inside = np.abs(rims[best, :, None] - centres) < radii[best] + 1  # (n, rays, n)
    accepted = np.ones(len(centres), dtype=bool)
    while True:
        free = on_circle | (in_view & ~inside[:, :, accepted].any(axis=2))
        passing = accepted & (on_circle.sum(axis=1) >= min_outline * free.sum(axis=1))
        if np.array_equal(passing, accepted):
            return np.column_stack([centres.real, centres.imag])[accepted]
        accepted = passing


def edge_strength(image: cv2.typing.MatLike, noise: float) -> Floats:
    """How fast an RGB image's colour changes, in any light. Above 1 is an edge.

    `noise` is the standard deviation of its values [grey levels].
    """
    channels = [channel.astype(np.float32) for channel in cv2.split(image)]
    brightness = np.sqrt(sum(channel * channel for channel in channels)) + np.float32(_DARK)
    scale = 1 / brightness

    def squared_slope(values: cv2.typing.MatLike) -> Floats:
        across, down = (cv2.Sobel(values, -1, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
        return np.asarray(across * across + down * down, dtype=np.float32)

    hue = sum(squared_slope(channel * scale) for channel in channels)
    change = cv2.sqrt(_HUE_WEIGHT**2 * hue + squared_slope(brightness) * scale * scale)
    least = np.maximum(_NOISE_ALLOWANCE * noise * scale, _LEAST_EDGE)
    return np.asarray(change / least, dtype=np.float32)


def _candidates(patches: Image, least: float, most: float) -> NDArray[np.complex128]:
    """Peaks of the distance to a patch's edge, deepest first. Touching discs have one each."""
    depth = cv2.distanceTransform(patches, cv2.DIST_L2, cv2.DIST_MASK_5)
    deep = (depth >= _LEAST_DEPTH * least - 1) & (depth > 0) & (depth < most)
    peaks = np.flatnonzero(deep & (depth == cv2.dilate(depth, np.ones((3, 3)))))
    rows, columns = np.divmod(peaks[np.argsort(-depth.flat[peaks], kind="stable")], depth.shape[1])
    points = np.asarray(columns + 1j * rows, dtype=np.complex128)
    return points[_spaced(points, _CLOSEST * least)]


def _spaced(points: NDArray[np.complex128], gap: float) -> list[int]:
    """Which points are at least `gap` from every earlier one that was kept."""
    kept, left = [], np.arange(len(points))
    while len(left):
        kept.append(int(left[0]))
        left = left[np.abs(points[left] - points[left[0]]) >= gap]
    return kept


def _rough_circles(
    edges: Floats, seeds: NDArray[np.complex128], least: float, most: float
) -> tuple[NDArray[np.complex128], FloatArray]:
    """Around each seed, the circle through three of the nearest edges that most others are on."""
    reaches = np.arange(0.4 * least, 1.3 * most + 3, dtype=np.float32)
    strengths = _sample(edges, seeds[:, None, None] + _RAYS[:, None] * reaches)
    enough = np.maximum(strengths.max(axis=2, keepdims=True) / 4, 1)
    crests = (strengths[..., :-1] > enough) & (strengths[..., :-1] >= strengths[..., 1:])
    points = reaches[crests.argmax(axis=2)] * _RAYS  # (n, rays) from the seed
    first, second, third = (points[:, rays] for rays in _TRIPLES)
    b, c = second - first, third - first
    turn = b.conj() * c - b * c.conj()
    offsets = (abs(b) ** 2 * c - abs(c) ** 2 * b) / np.where(turn == 0, 1, turn)
    centres, radii = first + offsets, abs(offsets)  # (n, triples)
    misses = abs(points[:, None] - centres[..., None]) - radii[..., None]
    votes = (crests.any(axis=2)[:, None] / (1 + (misses / 0.7) ** 2)).sum(axis=2)
    votes *= (radii > 0.9 * least) & (radii < 1.1 * most) & (abs(centres) < radii)
    rows, best = np.arange(len(seeds)), votes.argmax(axis=1)
    found = votes[rows, best] > 0
    radius = np.where(found, radii[rows, best], least).astype(np.float64)
    return seeds + found * centres[rows, best], radius


def _outline_errors(
    edges: Floats, centres: NDArray[np.complex128], radii: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """How far beyond the circle each ray's edge is, (n, rays) [px], and whether it has one."""
    band = radii[:, None, None] * (_RAYS[:, None] * _BAND)
    strengths = _sample(edges, centres[:, None, None] + band)
    top = strengths.argmax(axis=2)
    inner = np.clip(top, 1, len(_BAND) - 2)
    first = np.arange(top.size).reshape(top.shape) * len(_BAND) + inner
    before, at, after = (strengths.take(first + step) for step in (-1, 0, 1))
    # The crest of the parabola through the three strongest samples.
    shift = np.clip((after - before) / np.maximum(4 * at - 2 * (before + after), 1e-6), -1, 1)
    reach = _BAND[inner] + shift * (_BAND[1] - _BAND[0])
    return (reach - 1) * radii[:, None], (top == inner) & (at > 1)


def _refit(errors: FloatArray, usable: BoolArray, tolerances: FloatArray) -> FloatArray:
    """Least-squares changes of column, row and radius, (n, 3), all but ignoring stray rays."""
    weights = usable / (1 + np.square(np.square(errors / tolerances)))
    weighted = _EFFECTS.T * weights[:, None]  # (n, 3, rays)
    moves = np.linalg.solve(weighted @ _EFFECTS + 0.1 * np.eye(3), weighted @ errors[:, :, None])
    return np.asarray(moves[:, :, 0], dtype=np.float64)


def _sample(picture: Floats, points: NDArray[np.complex128]) -> Floats:
    """Bilinear values at the points, (n, ...); 0 beyond the picture."""
    rows = points.reshape(len(points), -1)
    x, y = rows.real.astype(np.float32), rows.imag.astype(np.float32)
    values = cv2.remap(picture, x, y, cv2.INTER_LINEAR)
    return np.asarray(values, dtype=np.float32).reshape(points.shape)
