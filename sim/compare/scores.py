"""The chart that the planners share: each one's running mean, and the standings."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from perception.arrays import FloatArray, Image
from sim.recording.video import drawing
from sim.recording.video.chart import tick_step

_LEFT, _TOP, _BOTTOM = 34, 26, 22  # margins [px]
_STANDINGS = 420  # width [px]
_NAMES = 125  # width [px]


class ScoreChart:
    def __init__(
        self, names: Sequence[str], colours: Sequence[drawing.Colour], rounds: int
    ) -> None:
        self._names, self._colours, self._rounds = names, colours, rounds
        self._totals = np.zeros(len(names))
        self._ceiling = 1.0  # of all means so far
        self._means: list[FloatArray] = []  # after each round, (planners,)

    def add(self, tracked: Sequence[int]) -> None:
        self._totals += tracked
        self._means.append(self._totals / (len(self._means) + 1))
        self._ceiling = max(self._ceiling, self._means[-1].max())

    def leaders(self) -> list[int]:
        """Several in a tie, and none before the first round has ended."""
        return np.flatnonzero(self._totals == self._totals.max()).tolist() if self._means else []

    def draw(self, image: Image) -> None:
        drawing.clear(image)
        ceiling = self._ceiling
        self._draw_curves(image[:, :-_STANDINGS], ceiling)
        self._draw_standings(image[:, -_STANDINGS:], ceiling)

    def _draw_curves(self, image: Image, ceiling: float) -> None:
        right, bottom = image.shape[1] - 30, len(image) - _BOTTOM
        step = tick_step(ceiling, 4)
        top = step * math.ceil(ceiling / step)

        def pixels(number: float | FloatArray, count: float | FloatArray) -> FloatArray:
            x = _LEFT + (right - _LEFT) * np.asarray(number) / self._rounds
            return np.stack([x, bottom - (bottom - _TOP) * np.asarray(count) / top], axis=-1)

        drawing.text(image, "Targets tracked a round, mean so far", (_LEFT, 9), 13, bold=True)
        for count in range(0, top + 1, step):
            y = pixels(0, count)[1]
            image[round(y), _LEFT:right] = drawing.FAINT if count else drawing.GREY
            drawing.text(image, str(count), (_LEFT - 6, y), 12, drawing.GREY, align=1)
        drawing.text(image, "Round", (0, bottom + 13), 12, drawing.GREY)
        step = tick_step(self._rounds, 10)
        for number in range(step, self._rounds + 1, step):
            drawing.text(
                image, str(number), (pixels(number, 0)[0], bottom + 13), 12, drawing.GREY, 0.5
            )
        numbers = np.arange(1.0, len(self._means) + 1)
        for means, colour in zip(np.transpose(self._means), self._colours, strict=False):
            curve = pixels(numbers, means)
            drawing.lines(image, [curve], colour, 2)
            drawing.discs(image, curve[-1], 4, colour)

    def _draw_standings(self, image: Image, ceiling: float) -> None:
        drawing.text(image, "Standings", (0, 9), 13, bold=True)
        means = self._means[-1] if self._means else self._totals
        pitch = min((len(image) - _TOP) // len(means), 38)
        for row, planner in enumerate(np.argsort(-means, kind="stable").tolist()):
            top, colour = _TOP + pitch * row, self._colours[planner]
            y = top + 0.36 * pitch
            drawing.fitted_text(image, self._names[planner], (0, y), 15, _NAMES - 8, colour, True)
            end = _NAMES + round((_STANDINGS - _NAMES - 50) * means[planner] / ceiling)
            image[top : top + round(0.72 * pitch), _NAMES : end + 1] = colour
            if self._means:
                drawing.text(image, f"{means[planner]:.1f}", (end + 7, y), 15, bold=True)
