"""An aerial photo as the ground."""

from __future__ import annotations

import warnings
from pathlib import Path

import cv2
import numpy as np

from perception.arrays import Image
from sim.errors import InputError

MAX_PIXELS = 100_000_000


def read_photo(path: Path) -> Image:
    """RGB, turned as its camera's orientation tag says. Transparent parts are grey."""
    from PIL import Image as pillow
    from PIL import ImageOps, UnidentifiedImageError

    too_large = InputError(
        f"scene.ground={path} has more than {MAX_PIXELS:,} pixels: crop it or scale it down."
    )
    try:
        with warnings.catch_warnings(action="ignore"), pillow.open(path.expanduser()) as file:
            if file.width * file.height > MAX_PIXELS:
                raise too_large
            photo = ImageOps.exif_transpose(file)
    except pillow.DecompressionBombError as error:
        raise too_large from error
    except UnidentifiedImageError as error:
        raise InputError(f"scene.ground={path} is no image: give a JPEG, PNG or TIFF.") from error
    except (OSError, SyntaxError) as error:  # Pillow reports a broken PNG as a SyntaxError
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"scene.ground={path} cannot be read ({cause}): give a whole JPEG, PNG or TIFF."
        ) from error
    if photo.mode[0] in "IF":  # deep grey levels, which Pillow's own conversion would clip
        levels = np.nan_to_num(np.asarray(photo, dtype=np.float32)).clip(0)
        photo = pillow.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if photo.has_transparency_data:
        backdrop = pillow.new("RGBA", photo.size, (128, 128, 128))
        photo = pillow.alpha_composite(backdrop, photo.convert("RGBA"))
    return np.asarray(photo.convert("RGB"))


def lay_photo(photo: Image, shorter_side: float, size: int) -> Image:
    """A square texture with the photo in its middle, mirrored where it ends.

    The photo's shorter side takes `shorter_side` of the texture's `size` texels.
    """
    scale = shorter_side / min(photo.shape[:2])
    if scale < 1:
        shape = [max(round(scale * side), 1) for side in photo.shape[1::-1]]
        photo, scale = np.asarray(cv2.resize(photo, shape, interpolation=cv2.INTER_AREA)), 1.0
    # OpenCV warps no image with a side of 32767 or more.
    rows, columns = (max((side - size) // 2 - 2, 0) for side in photo.shape[:2])
    photo = photo[rows : len(photo) - rows, columns : photo.shape[1] - columns]
    u, v = ((size - 1 - scale * (side - 1)) / 2 for side in photo.shape[1::-1])
    placed = np.array([[scale, 0.0, u], [0.0, scale, v]])
    return np.asarray(cv2.warpAffine(photo, placed, (size, size), borderMode=cv2.BORDER_REFLECT))
