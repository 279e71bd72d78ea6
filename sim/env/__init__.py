"""The mission as a Gymnasium and as a PettingZoo environment. See docs/learning.md."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any, cast

if not (find_spec("gymnasium") and find_spec("pettingzoo")):
    raise ImportError("sim.env needs the extra `rl`: in the repository, run pip install '.[rl]'.")

import gymnasium

from sim.env.encoding import Encoding
from sim.env.parallel import DronesEnv
from sim.env.team import TeamEnv

__all__ = ["ENV_ID", "DronesEnv", "Encoding", "TeamEnv", "parallel_env", "team_env"]

ENV_ID = "ResilientTracking-v0"
gymnasium.register(ENV_ID, "sim.env.team:TeamEnv")


def team_env(*overrides: str, **options: Any) -> TeamEnv:
    """One agent chooses for the team. The options are those of `sim.env.episodes.Episodes`."""
    made = gymnasium.make(ENV_ID, disable_env_checker=True, overrides=overrides, **options)
    return cast(TeamEnv, made.unwrapped)


def parallel_env(*overrides: str, **options: Any) -> DronesEnv:
    """Each drone is an agent. The options are those of `sim.env.episodes.Episodes`."""
    return DronesEnv(overrides, **options)
