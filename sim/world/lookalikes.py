"""What makes unmarked targets hard to find: their variety, clutter like them, uneven light."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from perception.arrays import FloatArray, Image, IntArray
from perception.box import Box
from sim.seeds import stream
from sim.settings import SceneSettings

TARGET_COLOUR = (205, 105, 55)  # RGB of the mean target, in full light
_SIZE_STEPS = np.linspace(-1.0, 1.0, 5)  # [scene.size_spread]
_APPEARANCES = 4096  # after so many ids, they repeat

_GROUND_PER_PATCH = 16.0  # [target radii squared]
_MAX_PATCHES = 20_000  # a larger arena gets sparser clutter, which would take minutes to paint
_PATCH_SIZES = (0.25, 1.4)  # radius of a disc of the same area [target radii]
_LONGEST_PATCH = 2.5  # length over width
_COLOUR_SPREAD = 0.12  # standard deviation of the logarithm of each channel
_RAGGEDNESS = 0.07  # standard deviation of each ripple in an outline [share of its radius]
_OUTLINE = np.linspace(0.0, 2 * np.pi, 32, endpoint=False)
_SUBPIXEL_BITS = 4

_SHADE, _SUN = 0.45, 1.15  # gains
_CLOUD_SIZES = (2.5, 9.0)  # wavelengths [m]
_CLOUD_WAVES = 6


class Appearance:
    """Each target's own radius and colour, which depend on its id and the seed alone."""

    def __init__(self, scene: SceneSettings, seed: int) -> None:
        rng = stream(seed, "appearance")
        spread = scene.size_spread if scene.look == "lookalike" else 0.0
        self._radii = scene.target_radius * (1 + spread * rng.choice(_SIZE_STEPS, _APPEARANCES))
        colours = rng.normal(TARGET_COLOUR, scene.colour_spread, (_APPEARANCES, 3))
        self._colours = np.clip(colours, 0, 255)
        self.all_radii: list[float] = sorted(set(self._radii.tolist()))

    def radii(self, ids: IntArray) -> FloatArray:
        """(m,) [m]."""
        return np.asarray(self._radii[ids % _APPEARANCES])

    def colours(self, ids: IntArray) -> FloatArray:
        """RGB in full light, (m, 3), from 0 to 255."""
        return np.asarray(self._colours[ids % _APPEARANCES])


def add_clutter(ground: Image, area: Box, radius: float, rng: np.random.Generator) -> None:
    """Paint patches near the targets' colour and size, in place. Some pass for a target.

    `ground`, RGB, covers `area`: row 0 is x_max and column 0 is y_max.
    """
    scale = np.array(ground.shape[:2]) / (area.high - area.low)  # [px/m]
    for _ in range(min(round(area.area / (_GROUND_PER_PATCH * radius**2)), _MAX_PATCHES)):
        outline = rng.uniform(area.low, area.high) + radius * _patch_outline(rng)
        pixels = ((area.high - outline) * scale - 0.5)[:, ::-1]
        colour = np.minimum(TARGET_COLOUR * rng.lognormal(0.0, _COLOUR_SPREAD, 3), 255)
        corners = np.round(pixels * 2**_SUBPIXEL_BITS).astype(np.int32)
        cv2.fillPoly(ground, [corners], colour.tolist(), cv2.LINE_AA, _SUBPIXEL_BITS)


def _patch_outline(rng: np.random.Generator) -> FloatArray:
    """A ragged ellipse around the origin, (corners, 2) [target radii]."""
    size = np.exp(rng.uniform(*np.log(_PATCH_SIZES)))
    stretch = np.sqrt(rng.uniform(1.0, _LONGEST_PATCH))
    ripples = np.arange(3, 6)[:, None] * _OUTLINE + rng.uniform(0, 2 * np.pi, (3, 1))
    reach = size * (1 + rng.normal(0.0, _RAGGEDNESS, 3) @ np.cos(ripples))
    ellipse = reach * (stretch * np.cos(_OUTLINE) + 1j * np.sin(_OUTLINE) / stretch)
    turned = ellipse * np.exp(1j * rng.uniform(0, np.pi))
    return np.column_stack([turned.real, turned.imag])


def daylight(points: FloatArray, seed: int) -> FloatArray:
    """The gain, (...), of the light at ground points, (..., 2): sun, and the shadows of clouds."""
    waves, phases = _cloud_waves(seed)
    clouds = np.cos((points @ waves + phases).astype(np.float32)).sum(axis=-1)
    sunlit = (1 + np.tanh(1.5 * clouds + 0.5)) / 2
    return np.asarray(_SHADE + (_SUN - _SHADE) * sunlit, dtype=np.float64)


@lru_cache(maxsize=8)
def _cloud_waves(seed: int) -> tuple[FloatArray, FloatArray]:
    """Wave vectors, (2, waves) [rad/m], and phases [rad]."""
    rng = np.random.default_rng(seed)
    wavenumbers = 2 * np.pi / rng.uniform(*_CLOUD_SIZES, _CLOUD_WAVES)
    headings, phases = rng.uniform(0, 2 * np.pi, (2, _CLOUD_WAVES))
    return wavenumbers * np.array([np.cos(headings), np.sin(headings)]), phases
