"""Names from earlier releases, so that programs written against them keep working."""

import sys
from types import ModuleType

from planning import planners
from planning.planners import baselines, resilient

_greedy = ModuleType("planning.planners.greedy")
for _module in (resilient, baselines):
    vars(_greedy).update({name: value for name, value in vars(_module).items() if name[0] != "_"})
sys.modules[_greedy.__name__] = vars(planners)["greedy"] = _greedy
