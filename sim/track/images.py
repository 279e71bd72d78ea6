"""Reads image files of any depth as 8-bit RGB."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import PIL.ImageOps
from numpy.typing import NDArray

from perception.arrays import Image
from sim.errors import InputError

_SAMPLED = 8  # images from which the range of deep ones is taken


class ImageReader:
    """Deep grey images, as thermal cameras save them, use a narrow band of their levels.

    All of a folder's are stretched alike, since a change of contrast would look like motion.
    """

    def __init__(self, files: Sequence[Path]) -> None:
        self._files = files

    def read(self, path: Path) -> Image:
        levels = _stored(path)
        if levels.ndim == 3:
            return levels
        low, high = self._range
        grey = np.nan_to_num((levels - low) * (255 / (high - low))).clip(0, 255).round()
        return np.dstack([grey.astype(np.uint8)] * 3)

    @cached_property
    def _range(self) -> tuple[float, float]:
        """The levels that become black and white, heedless of a few dead pixels."""
        ranges = []
        for path in self._files[:: -(-len(self._files) // _SAMPLED)]:
            with suppress(InputError):  # it is reported when the tracks have got that far
                levels = _stored(path)
                if levels.ndim == 2 and (finite := levels[np.isfinite(levels)]).size:
                    low, high = np.percentile(finite, [0.01, 99.99])
                    ranges += [low, high] if high > low else [finite.min(), finite.max()]
        low, high = float(min(ranges, default=0)), float(max(ranges, default=0))
        return low, high if high > low else low + 1


def _stored(path: Path) -> NDArray[Any]:
    """RGB, (height, width, 3); or deep grey, (height, width), which Pillow would clip."""
    try:
        with PIL.Image.open(path) as stored:
            PIL.ImageOps.exif_transpose(stored, in_place=True)
            is_deep = stored.mode.startswith(("I", "F"))
            return np.asarray(stored, np.float32) if is_deep else np.asarray(stored.convert("RGB"))
    except (OSError, SyntaxError, ValueError, PIL.Image.DecompressionBombError) as error:
        raise InputError(f"{path} is a broken image: copy it again, or remove it.") from error
