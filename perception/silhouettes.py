"""Explains a foreground mask by upright bodies of one size that stand on the ground.

The calibration says how large a body looks at each place. That parts people who overlap, joins
one whom a post cuts in two, and passes over what is too small or too flat.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from perception.arrays import FloatArray, Image
from perception.camera import Camera

LEAST_WIDTH = 4.0  # of a body that is looked for [px]
SWAY = 0.2  # error of the ground beneath a body, as a share of its width
_FOOT_ERROR = 0.03  # of a body in plain view, as a share of its length in the image
_PLACES = 256  # tried along the image's longer side
# Round the best of those: shifts across and along the body, and shares of the usual height.
_TRIALS = np.mgrid[-1:1:5j, -1:1:9j, 0.86:1.14:5j].reshape(3, -1)
_EMPTY = -0.7  # what background within an outline counts, where foreground counts 1
_EXPLAINED = -0.25  # what another body counts: just enough that a leftover fringe is no new one
_CLEARED = 1.35  # widths round a body that it explains: arms, a stride, a bag


def _rounded_square(across: int, along: int) -> FloatArray:
    """Evenly spread points, (n, 2), in |u|^3 + |v|^3 < 1: between an ellipse and a box."""
    u, v = (np.linspace(-1, 1, 2 * count + 1)[1::2] for count in (across, along))
    points = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
    return np.asarray(points[(abs(points) ** 3).sum(axis=1) < 1])


_COARSE, _FINE = _rounded_square(4, 12), _rounded_square(7, 28)
_BENEATH = np.mgrid[-0.6:0.6:3j, -1.25:-1.05:3j].reshape(2, -1).T  # the ground before the feet
_FOOTING = 0.25  # weight of finding that ground empty; else two in a row are taken for one between
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_RIM = np.sign(_CIRCLE) * abs(_CIRCLE) ** (2 / 3)


@dataclass(frozen=True)
class BodyOutlines:
    """How bodies look in the image [px]."""

    feet: FloatArray  # (n, 2) the ground beneath each
    rises: FloatArray  # (n, 2) from there to its middle
    radii: FloatArray  # (n,) half its width
    depths: FloatArray  # (n,) half the length that it would show if it were flat

    def __getitem__(self, rows: NDArray[np.bool_ | np.intp] | list[int]) -> BodyOutlines:
        return BodyOutlines(self.feet[rows], self.rises[rows], self.radii[rows], self.depths[rows])

    def foot_sigmas(self, shown: FloatArray) -> FloatArray:
        """The error of the feet [px], given the share of each body that shows."""
        return np.asarray(np.maximum(_FOOT_ERROR * 2 * self.half_lengths, 0.5) / shown**2)

    @property
    def half_lengths(self) -> FloatArray:
        return np.asarray(np.hypot(np.hypot(*self.rises.T), self.depths))

    @property
    def directions(self) -> FloatArray:
        """Unit vectors across and along each body, (n, 2, 2)."""
        angles = np.arctan2(self.rises[:, 1], self.rises[:, 0])
        cos, sin = np.cos(angles), np.sin(angles)
        return np.column_stack([-sin, cos, cos, sin]).reshape(-1, 2, 2)

    def points(self, pattern: FloatArray) -> NDArray[np.float32]:
        """A pattern, (k, 2) across and along from -1 to 1, laid on each body: (n, k, 2)."""
        axes = np.empty((len(self.feet), 3, 2), dtype=np.float32)
        axes[:, :2], axes[:, 2] = self.directions, self.feet + self.rises
        axes[:, 0] *= self.radii[:, None]
        axes[:, 1] *= self.half_lengths[:, None]
        return np.column_stack([pattern, np.ones(len(pattern))]).astype(np.float32) @ axes

    def colours(self, image: Image, mask: Image) -> FloatArray:
        """The mean RGB of the foreground on each lower and upper half, (n, 2, 3) [grey levels]."""
        size = np.array(mask.shape[::-1])
        u, v = np.moveaxis(np.rint(self.points(_FINE)).astype(int).clip(0, size - 1), -1, 0)
        halves = np.array([_FINE[:, 1] < 0, _FINE[:, 1] > 0])
        weights = (mask[v, u][:, None] + 1e-3) * halves
        return np.asarray(weights @ image[v, u] / weights.sum(axis=2, keepdims=True))


class Silhouettes:
    def __init__(self, camera: Camera, height: float, width: float) -> None:
        """The bodies' `height` and `width` are in metres."""
        self._step = max(camera.width, camera.height) / _PLACES
        # Feet may be out of view, so the places reach beyond the image.
        u, v = (np.arange(-0.1 * n, 1.1 * n, self._step) for n in (camera.width, camera.height))
        feet = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
        middles = np.column_stack([camera.to_ground(feet), np.full(len(feet), height / 2)])
        sights = middles - camera.position
        sideways = np.arctan2(sights[:, 0], -sights[:, 1])
        beside = np.column_stack([np.cos(sideways), np.sin(sideways), np.zeros(len(feet))])
        centres = camera.project(middles)
        radii = np.hypot(*(camera.project(middles + width / 2 * beside) - centres).T)
        steepness = abs(sights[:, 2]) / np.linalg.norm(sights, axis=1)
        inside = ((centres >= 0) & (centres < (camera.width, camera.height))).all(axis=1)
        places = BodyOutlines(feet, centres - feet, radii, radii * steepness)
        self._places = places[inside & (2 * radii >= LEAST_WIDTH)]
        self._centres = (self._places.feet + self._places.rises).astype(int)

    def fit(self, mask: Image, least_fill: float) -> tuple[BodyOutlines, FloatArray]:
        """Bodies, best first, and the share of each outline that only it explains."""
        evidence = np.where(mask, np.float32(1), np.float32(_EMPTY))
        near = cv2.dilate(mask, np.ones((9, 9), np.uint8))[self._centres[:, 1], self._centres[:, 0]]
        places = self._places[near > 0]
        least = least_fill + (1 - least_fill) * _EMPTY
        scores = _mean_at(evidence, places.points(_COARSE))
        found: list[BodyOutlines] = [places[[]]]
        qualities = []
        # Explaining foreground only ever lowers a score, so a place that fails is out for good.
        while (alive := scores >= least).any():
            places, scores = places[alive], scores[alive]
            best = int((scores - _FOOTING * _mean_at(evidence, places.points(_BENEATH))).argmax())
            found.append(self._refined(places[[best]], evidence))
            qualities.append((scores[best] - _EMPTY) / (1 - _EMPTY))
            _explain(evidence, found[-1])
            scores = _mean_at(evidence, places.points(_COARSE))
            scores[best] = -np.inf
        parts = zip(*((b.feet, b.rises, b.radii, b.depths) for b in found), strict=True)
        return BodyOutlines(*map(np.concatenate, parts)), np.array(qualities)

    def _refined(self, body: BodyOutlines, evidence: NDArray[np.float32]) -> BodyOutlines:
        """The nearby place and the stature at which a body covers most evidence."""
        reach = max(0.15 * body.half_lengths[0], self._step)
        sideways = max(0.5 * body.radii[0], self._step)
        across, along, statures = _TRIALS
        shifts = np.column_stack([sideways * across, reach * along]) @ body.directions[0]
        feet, rises = body.feet + shifts, body.rises * statures[:, None]
        trials = BodyOutlines(feet, rises, body.radii, body.depths)
        gains = _mean_at(evidence, trials.points(_FINE)) * statures - 2 * (statures - 1) ** 2
        gains -= _FOOTING * _mean_at(evidence, trials.points(_BENEATH))
        # Averaging the nearly best gives a finer and steadier place than the best alone.
        weights = np.exp((gains - gains.max()) / 0.02)
        weights /= weights.sum()
        return BodyOutlines(
            (weights @ feet)[None], (weights @ rises)[None], body.radii, body.depths
        )


def _mean_at(evidence: NDArray[np.float32], points: NDArray[np.float32]) -> FloatArray:
    """Over each body's points, (n, k, 2). Beyond the image there is no evidence either way."""
    parts = np.split(points, range(30_000, len(points), 30_000))  # OpenCV's limit on rows
    means = [
        cv2.remap(evidence, part[..., 0], part[..., 1], cv2.INTER_NEAREST).mean(axis=1)
        for part in parts
        if len(part)
    ]
    return np.concatenate([np.empty(0), *means])


def _explain(evidence: NDArray[np.float32], body: BodyOutlines) -> None:
    """Foreground on this body no longer speaks for another, and hardly against one behind it."""
    length = (np.hypot(*body.rises[0]) + _CLEARED * body.depths[0]) / body.half_lengths[0]
    rim = np.rint(body.points(_RIM * (_CLEARED, max(length, 1.05)))[0]).astype(np.int32)
    left, top = np.maximum(rim.min(axis=0), 0)
    right, bottom = np.maximum(rim.max(axis=0) + 1, 0)
    part = evidence[top:bottom, left:right]
    if part.size:
        covered = np.zeros(part.shape, np.uint8)
        cv2.fillConvexPoly(covered, rim - (left, top), (1,))
        part[(covered > 0) & (part > 0)] = _EXPLAINED
