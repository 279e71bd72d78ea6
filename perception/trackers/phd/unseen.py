"""Learns how many targets are still unseen from how many the searched ground held."""

from __future__ import annotations

from dataclasses import dataclass

_CONFIDENCE = 2.0  # found targets that the first guess is worth


@dataclass
class UnseenDensity:
    """The unseen density is the first guess times an unknown factor, which has a gamma prior.

    Without it, a team that stays in one corner would count the rest by the guess alone.
    """

    factor: float = 1.0  # its posterior mean
    _expected: float = 0.0  # discoveries so far, had the guess been right [targets]
    _found: float = 0.0  # [targets]

    def revise(self, unseen_searched: float, discovered: float) -> float:
        """Take in one frame, and return by what to multiply the weight that is still unseen."""
        self._expected += unseen_searched / self.factor
        self._found += discovered
        before = self.factor
        self.factor = (_CONFIDENCE + max(self._found, 0.0)) / (_CONFIDENCE + self._expected)
        return self.factor / before
