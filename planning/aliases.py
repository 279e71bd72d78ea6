"""Names from earlier releases, so that programs written against them keep working."""

import sys
from types import ModuleType

from planning.attackers.exact import removal
from planning.planners import baselines, resilient
from planning.search import attack_pool, incumbent


def _moved(old_name: str, *homes: ModuleType, **renamed: object) -> None:
    module = sys.modules[old_name] = ModuleType(old_name)
    for home in homes:
        vars(module).update({name: value for name, value in vars(home).items() if name[0] != "_"})
    vars(module).update(renamed)
    package, _, name = old_name.rpartition(".")
    setattr(sys.modules[package], name, module)


_moved("planning.planners.greedy", resilient, baselines)
_moved(
    "planning.attackers.exact.stakes",
    removal,
    Stakes=removal.RemovalProblem,
    Verdict=removal.BestRemoval,
)
_moved("planning.search.ledger", incumbent, Ledger=incumbent.Incumbent)
_moved(
    "planning.search.pool",
    attack_pool,
    Pool=attack_pool.AttackPool,
    SeparablePool=attack_pool.SeparableAttackPool,
)
