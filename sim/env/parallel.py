"""The PettingZoo environment, in which each drone is an agent."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from gymnasium import spaces
from gymnasium.utils import EzPickle, seeding
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from perception.arrays import Image
from sim.env.encoding import Observation
from sim.env.episodes import METADATA, Episodes
from sim.errors import InputError, RunError

T = TypeVar("T")
ByAgent = dict[str, T]
_OWN = ("action_mask", "images")  # an agent gets only its own row of these
_OWN_FIRST = ("drones", "ends", "worth")  # and every row of these, starting with its own


class DronesEnv(ParallelEnv, EzPickle):  # type: ignore[misc]
    """All agents share the team's belief and its reward. One that is lost terminates."""

    metadata = {**METADATA, "name": "resilient_tracking_v0", "is_parallelizable": True}  # noqa: RUF012

    def __init__(self, overrides: Sequence[str] = (), **options: Any) -> None:
        EzPickle.__init__(self, overrides, **options)
        self._episodes = episodes = Episodes(overrides, **options)
        self.simulation, self.encoding = episodes.simulation, episodes.encoding
        self.render_mode = episodes.render_mode
        self._drones = {f"drone_{drone}": drone for drone in range(episodes.team)}
        self.possible_agents, self.agents = list(self._drones), list[str]()
        whole, count = episodes.space(), len(self.encoding.actions)
        self.observation_spaces = {agent: _own_space(whole) for agent in self._drones}
        self.action_spaces = {agent: spaces.Discrete(count) for agent in self._drones}
        self._team_space = spaces.Dict(self.encoding.space(episodes.team))
        self.state_space = spaces.flatten_space(self._team_space)
        self._rng: np.random.Generator | None = None

    def observation_space(self, agent: str) -> spaces.Dict:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent[Observation], ByAgent[dict[str, Any]]]:
        seed = self._episodes.seed_for(None if seed is None else int(seed))
        if seed is not None or self._rng is None:
            self._rng = seeding.np_random(seed)[0]
        info = self._episodes.reset(seed, self._rng)
        self.agents = list(self.possible_agents)
        return self._observe(), {agent: dict(info) for agent in self.agents}

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[
        ByAgent[Observation], ByAgent[float], ByAgent[bool], ByAgent[bool], ByAgent[dict[str, Any]]
    ]:
        if not self.agents:
            raise RunError("No agent is flying: call reset().")
        if not set(self.agents) <= set(actions) <= set(self._drones):
            raise InputError(f"actions names {list(actions)}: give one for each of {self.agents}.")
        flying = {agent: self._drones[agent] for agent in self.agents}
        numbers = [actions[agent] if agent in flying else 0 for agent in self._drones]
        reward, info = self._episodes.step(numbers)
        observations, available = self._observe(), self.simulation.situation.available
        terminated = {agent: not available[drone] for agent, drone in flying.items()}
        truncated = {agent: self.simulation.done and not terminated[agent] for agent in flying}
        infos = {a: {**info, "replaced": bool(info["replaced"][n])} for a, n in flying.items()}
        self.agents = [agent for agent in flying if not (terminated[agent] or truncated[agent])]
        return observations, dict.fromkeys(flying, reward), terminated, truncated, infos

    def state(self) -> NDArray[Any]:
        """The team's observation as one vector, for a central critic. It holds no truth either."""
        observation = self.encoding.observe(self.simulation.situation, self.simulation.problem)
        return np.asarray(spaces.flatten(self._team_space, observation))

    def render(self) -> Image | None:
        return self._episodes.render()

    def close(self) -> None:
        self.simulation.close()

    def _observe(self) -> ByAgent[Observation]:
        whole = self._episodes.observe()
        return {
            agent: {key: _own(key, array, self._drones[agent]) for key, array in whole.items()}
            for agent in self.agents
        }


def _own(key: str, array: NDArray[Any], drone: int) -> NDArray[Any]:
    if key in _OWN_FIRST:
        return np.concatenate([array[drone:], array[:drone]])
    return np.array(array[drone] if key in _OWN else array)


def _own_space(whole: Mapping[str, Any]) -> spaces.Dict:
    return spaces.Dict(
        {
            key: spaces.Box(_own(key, box.low, 0), _own(key, box.high, 0), dtype=box.dtype.type)
            for key, box in whole.items()
        }
    )
