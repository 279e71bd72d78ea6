"""How far apart two honest reports of one target can be."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict, deque
from collections.abc import Mapping

from perception.defence.sightings import Sighting, View

TOP_SPEED = 1.6  # [root mean square speeds]
FRESH = 1.2  # reports up to this far apart make a sharp check [intervals]
_SIGMAS = 4.5  # a round Gaussian error is longer once in 25,000 times
_SAMPLES = 60  # of a camera's latest speeds
_HEADROOM = 1.15  # of the top speed over the speed that a tenth of the samples exceed
_NOISE_RATIO = 3.0  # by which one camera may be noisier than its team
_WIDTH_RATIO = 1.5  # by which a wider view than the team's may excuse more


class Tolerances:
    """Starts from the settings, and widens to what most cameras report, which a few cannot sway."""

    def __init__(self, speed: float, tolerance: float) -> None:
        self.tolerance = tolerance  # [m]
        self.top_speed = self._least_top_speed = TOP_SPEED * speed  # [m/s]
        self.largest_variance = math.inf  # that a camera may plead [m^2]
        self.variances: dict[int, float] = {}  # the largest that each camera claimed lately [m^2]
        self.largest_width = math.inf  # of a view, for which allowance is made [m]
        self.widths: dict[int, float] = {}  # of each camera's latest view [m]
        self.speeds: defaultdict[int, deque[float]] = defaultdict(lambda: deque(maxlen=_SAMPLES))

    def reach(self, elapsed: float, variance: float) -> float:
        """The distance [m] for reports `elapsed` [s] apart, whose variances sum to this [m^2]."""
        return self.tolerance + self.top_speed * elapsed + _SIGMAS * math.sqrt(variance)

    def agree(self, one: Sighting, other: Sighting) -> bool:
        """Whether they can be of one target."""
        reach = self.reach(abs(one.time - other.time), one.variance + other.variance)
        return abs(one.place - other.place) <= reach

    def variance_of(self, camera: int) -> float:
        """Of its positions [m^2]; for a camera that has reported none, the team's largest."""
        claimed = self.variances.get(camera) or max(self.variances.values(), default=0.0)
        return min(claimed, self.largest_variance)

    def width_of(self, view: View) -> float:
        """The width [m] that allowances scale with. Claiming more ground must not widen them."""
        return min(view.width, self.largest_width)

    def learn(self) -> None:
        fast = [sorted(own)[len(own) * 9 // 10] for own in self.speeds.values() if own]
        if fast:
            self.top_speed = max(self._least_top_speed, _HEADROOM * statistics.median_low(fast))
        if self.variances:
            self.largest_variance = max(_NOISE_RATIO**2 * _usual(self.variances), self.tolerance**2)
        if self.widths:
            self.largest_width = _WIDTH_RATIO * _usual(self.widths)


def _usual(claims: Mapping[int, float]) -> float:
    """The largest that over a third of the cameras reach."""
    return sorted(claims.values(), reverse=True)[len(claims) // 3]
