"""The one attacker that sees ground truth."""

from __future__ import annotations

import planning
from planning.attackers import WorstCase
from sim.failures.base import AttackContext, Jamming


class Omniscient(Jamming):
    """The worst case against the paths that the targets will truly take."""

    def __init__(self) -> None:
        super().__init__(WorstCase())

    def _problem(self, context: AttackContext) -> planning.Problem:
        return context.true_problem()
