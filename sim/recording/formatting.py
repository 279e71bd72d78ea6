"""Many numbers into text at once. The kernel has a twin in kernels.c."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from perception.compiled import compiled

_WIDEST = 320  # characters of a float with four decimals


def formatted(template: bytes, numbers: FloatArray) -> bytes:
    """`template % numbers`, where each field is as `%.4f` or `%.3e`, with 1 to 4 decimals."""
    text = np.empty(len(template) + _WIDEST * numbers.size, dtype=np.uint8)
    return text[: fill_template(template, numbers, text.data)].tobytes()


@compiled
def fill_template(template: bytes, numbers: FloatArray, text: memoryview) -> int:
    """Write at the start of `text`, and return how many bytes."""
    filled = template % tuple(numbers.ravel().tolist())
    text[: len(filled)] = filled
    return len(filled)
