"""Names from earlier releases, so that programs written against them keep working."""

import functools
import sys
from types import ModuleType

from planning.attackers.exact import branching, elimination, program, removal
from planning.planners import baselines, optimal, refined, resilient
from planning.search import attack_pool, improve, incumbent, master, tree


def accept_keyword(owner: object, name: str, old: str, new: str) -> None:
    """Let a module's function, or a class's method, take an argument by its old keyword too."""
    function = vars(owner)[name]

    @functools.wraps(function)
    def call(*arguments: object, **keywords: object) -> object:
        if old in keywords:
            keywords[new] = keywords.pop(old)
        return function(*arguments, **keywords)

    vars(call)["old_keywords"] = {old: new}
    setattr(owner, name, call)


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
for _owner, _name in ((branching, "branch"), (elimination, "eliminate"), (program, "program")):
    accept_keyword(_owner, _name, "stakes", "removal")
for _owner, _name in (
    (optimal, "prove"),
    (refined, "enumerated"),
    (refined, "search"),
    (master, "generate_constraints"),
    (tree, "branch_and_bound"),
):
    accept_keyword(_owner, _name, "ledger", "incumbent")
accept_keyword(improve.Search, "__init__", "ledger", "incumbent")
