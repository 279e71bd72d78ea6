"""The panel that shows how many targets each round tracked."""

from __future__ import annotations

import math

import numpy as np

from perception.arrays import Image
from sim.mission.records import RoundRecord
from sim.recording.video import drawing

_LEFT, _RIGHT, _TOP, _BOTTOM = 50, 10, 28, 36  # margins [px]
_BAR = (228, 190, 30)


class Chart:
    def __init__(self, rounds: int, width: int, height: int) -> None:
        self._rounds = rounds
        self._size = (width, height)
        self._history: list[tuple[int, float, float]] = []  # tracked, expected, unattacked
        self._ceiling = 1.0
        self._finished = self._draw_finished()

    def add(self, record: RoundRecord) -> None:
        self._history.append((record.tracked, record.expected, record.expected_unattacked))
        self._ceiling = max(self._ceiling, record.tracked, record.expected_unattacked)
        self._finished = self._draw_finished()

    def draw(self, image: Image, number: int, tracked: int) -> None:
        """`tracked` is the count so far in round `number`."""
        if tracked > self._ceiling:
            self._ceiling = tracked
            self._finished = self._draw_finished()
        image[:] = self._finished
        if number > len(self._history):
            self._bar(image, number, tracked)

    def _x(self, number: float) -> float:
        return _LEFT + (self._size[0] - _LEFT - _RIGHT) * (number - 0.5) / self._rounds

    def _y(self, count: float) -> float:
        step = tick_step(self._ceiling, 4)
        top = step * math.ceil(self._ceiling / step)
        return self._size[1] - _BOTTOM - (self._size[1] - _BOTTOM - _TOP) * count / top

    def _bar(self, image: Image, number: int, count: int) -> None:
        left, right = (round(self._x(number + side)) for side in (-0.38, 0.38))
        image[round(self._y(count)) : round(self._y(0)), left : max(right, left + 1)] = _BAR

    def _draw_finished(self) -> Image:
        width, height = self._size
        image = drawing.blank(width, height)
        step = tick_step(self._ceiling, 4)
        for count in range(0, math.ceil(self._ceiling / step) * step + 1, step):
            image[round(self._y(count)), _LEFT:-_RIGHT] = drawing.FAINT if count else drawing.GREY
            drawing.text(image, str(count), (_LEFT - 6, self._y(count)), 12, drawing.GREY, align=1)
        step = tick_step(self._rounds, 10)
        for number in range(step, self._rounds + 1, step):
            drawing.text(
                image, str(number), (self._x(number), self._y(0) + 11), 12, drawing.GREY, 0.5
            )
        drawing.text(image, "Round", ((_LEFT + width) / 2, height - 9), 12, drawing.GREY, 0.5)
        label = drawing.blank(height - _TOP - _BOTTOM, 16)
        drawing.text(label, "Targets", (label.shape[1] / 2, 8), 12, drawing.GREY, 0.5)
        image[_TOP:-_BOTTOM, :16] = np.rot90(label)

        for number, (tracked, _, _) in enumerate(self._history, 1):
            self._bar(image, number, tracked)
        image[4:16, _LEFT : _LEFT + 10] = _BAR
        mean = np.mean([row[0] for row in self._history]) if self._history else None
        words = "Tracked" if mean is None else f"Tracked (mean {mean:.1f})"
        drawing.text(image, words, (_LEFT + 15, 10), 12)
        series = (
            (1, "Expected", drawing.DARK, 180),
            (2, "Expected with no failure", (165, 170, 178), 290),
        )
        for column, words, colour, left in series:
            points = [(self._x(n), self._y(row[column])) for n, row in enumerate(self._history, 1)]
            if points:
                drawing.lines(image, [points], colour)
                drawing.discs(image, points[-1], 2, colour)
            drawing.lines(image, [[(_LEFT + left, 10), (_LEFT + left + 16, 10)]], colour, 2)
            drawing.text(image, words, (_LEFT + left + 22, 10), 12)
        return image


def tick_step(span: float, ticks: int) -> int:
    """The smallest of 1, 2, 5, 10, ... that needs no more than that many ticks."""
    steps = (digit * int(10**power) for power in range(10) for digit in (1, 2, 5))
    return next(step for step in steps if span <= step * ticks)
