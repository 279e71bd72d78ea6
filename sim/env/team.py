"""The Gymnasium environment, in which one agent chooses every drone's leg."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import gymnasium
from gymnasium import spaces
from gymnasium.utils import EzPickle

from perception.arrays import BoolArray
from sim.env.encoding import Observation
from sim.env.episodes import METADATA, Episodes


class TeamEnv(gymnasium.Env[Observation, Any], EzPickle):
    """Terminates when no drone flies, and is truncated after the last round."""

    metadata = METADATA

    def __init__(self, overrides: Sequence[str] = (), **options: Any) -> None:
        EzPickle.__init__(self, overrides, **options)
        self._episodes = episodes = Episodes(overrides, **options)
        self.simulation, self.encoding = episodes.simulation, episodes.encoding
        self.metadata, self.render_mode = dict(METADATA), episodes.render_mode
        self.observation_space = cast(Any, spaces.Dict(episodes.space()))
        self.action_space = spaces.MultiDiscrete([len(self.encoding.actions)] * episodes.team)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        seed = self._episodes.seed_for(seed)
        super().reset(seed=seed)
        info = self._episodes.reset(seed, self.np_random)
        observation = self._episodes.observe()
        return observation, {**info, "action_mask": observation["action_mask"].copy()}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        reward, info = self._episodes.step(action)
        observation = self._episodes.observe()
        info["action_mask"] = observation["action_mask"].copy()
        terminated = not self.simulation.situation.available.any()
        return observation, reward, terminated, self.simulation.done and not terminated, info

    def action_masks(self) -> BoolArray:
        """The drones' masks end to end, as sb3-contrib's MaskablePPO asks for them."""
        return self.encoding.mask(self.simulation.situation).ravel()

    def render(self) -> Any:
        return self._episodes.render()

    def close(self) -> None:
        self.simulation.close()
