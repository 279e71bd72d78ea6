"""Choose one trajectory for each robot so that the worst loss of `alpha` robots leaves the most."""

from planning import aliases  # noqa: F401
from planning.api import ATTACKERS, PLANNERS, attack, solve
from planning.attackers.base import Attack, Attacker
from planning.geometry.airspace import Airspace
from planning.geometry.moves import Candidates, Moves
from planning.geometry.paths import cover_paths
from planning.geometry.points import cover_points
from planning.objectives.detections import ExpectedDetections
from planning.objectives.set_function import SetFunction
from planning.planners.base import Plan, Planner
from planning.problem import Horizon, Problem
from planning.repair import repair
from planning.theory import Guarantee, guarantee

__all__ = [
    "ATTACKERS",
    "PLANNERS",
    "Airspace",
    "Attack",
    "Attacker",
    "Candidates",
    "ExpectedDetections",
    "Guarantee",
    "Horizon",
    "Moves",
    "Plan",
    "Planner",
    "Problem",
    "SetFunction",
    "attack",
    "cover_paths",
    "cover_points",
    "guarantee",
    "repair",
    "solve",
]
