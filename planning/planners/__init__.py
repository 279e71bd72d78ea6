"""Planners. Each takes its options as keywords."""

from planning.planners.baselines import Greedy, Random
from planning.planners.brute_force import BruteForce
from planning.planners.distributed import Distributed
from planning.planners.lookahead import Lookahead
from planning.planners.optimal import Optimal
from planning.planners.ordered_greedy import OrderedGreedy
from planning.planners.pattern import Pattern
from planning.planners.refined import Refined
from planning.planners.resilient import Resilient

__all__ = [
    "BruteForce",
    "Distributed",
    "Greedy",
    "Lookahead",
    "Optimal",
    "OrderedGreedy",
    "Pattern",
    "Random",
    "Refined",
    "Resilient",
]
