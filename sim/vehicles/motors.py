"""Motors that take time to change speed."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from sim.vehicles.crazyflie import CONTROL_RATE


class Motors:
    """A first-order lag, d rpm / dt = (wanted - rpm) / lag, solved over each control period."""

    def __init__(self, lag_up: float, lag_down: float) -> None:
        """The time constants are in seconds. The motors start at the first speeds asked of them."""
        self._periods = lag_up * CONTROL_RATE, lag_down * CONTROL_RATE
        self._rpm: FloatArray | None = None  # (n, 4) at the start of the next period

    def follow(self, wanted: FloatArray) -> FloatArray:
        """The mean speeds, (n, 4) [rpm], over a period in which `wanted` is asked for."""
        excess = (wanted if self._rpm is None else self._rpm) - wanted
        lag = np.where(excess < 0, *self._periods)
        left = np.exp(-1 / lag)
        self._rpm = wanted + excess * left
        return np.asarray(wanted + excess * lag * (1 - left))
