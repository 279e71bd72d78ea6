"""What both environments share: a simulation, its seeds, rewards, images and frames."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike

from perception.arrays import Image
from sim.config.compose import origin_of
from sim.config.overrides import key_of
from sim.env.encoding import Encoding, Observation
from sim.errors import InputError
from sim.mission.mission import Mission
from sim.mission.records import RoundRecord
from sim.simulation import Simulation
from sim.typed import Between, convert
from sim.world.optics import load_lens

if TYPE_CHECKING:
    from sim.recording.video.latest import LatestFrame

METADATA: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 2}  # a frame is a round
_REWARDS = ("tracked", "guaranteed", "held", "expected")
# Drawn seeds stay above those that people type, so that training never meets a study's.
_DRAWN_SEEDS = (10**6, 2**31)


class Episodes:
    """`reward` names a column of rounds.csv, or is a function of the round's record.

    `images` adds each drone's latest image to the observation, and `cells` sizes the belief's grid.
    """

    def __init__(
        self,
        overrides: Sequence[str] = (),
        *,
        config_dir: Path | str | None = None,
        reward: str | Callable[[RoundRecord], float] = "tracked",
        images: bool = False,
        cells: int = 16,
        render_mode: str | None = None,
    ) -> None:
        if not callable(reward) and reward not in _REWARDS:
            raise InputError(
                f"reward={reward} is unknown: choose from {', '.join(_REWARDS)}, or give a "
                "function of the round's record."
            )
        self.render_mode = convert(render_mode, Literal["rgb_array"] | None, "render_mode")
        self._reward, self._images = reward, convert(images, bool, "images")
        self._latest: LatestFrame | None = None
        self.simulation = Simulation(
            *([overrides] if isinstance(overrides, str) else overrides),
            config_dir=config_dir,
            observers=[self._new_frames] if render_mode else [],
        )
        mission = self.simulation.mission
        if images and "sensing=geometric" in mission.simplified:
            raise InputError("images=True needs sensing=camera: sensing=geometric draws none.")
        menu = mission.moves.offer(np.zeros((1, 2)), None, np.random.default_rng(0)).names
        if "hover" not in menu and (mission.airspace.separation or mission.airspace.no_fly):
            menu += ("hover",)  # offered to a drone whose other legs may be blocked
        self.encoding = Encoding(menu, convert(cells, Annotated[int, Between(1, 1024)], "cells"))
        self.team, camera = mission.settings.team.size, mission.settings.camera
        lens = load_lens(camera)
        size = (camera.resolution,) * 2 if lens is None else (lens.height, lens.width)
        self._image_shape = (self.team, *size, 3)
        typed = map(key_of, origin_of(self.simulation.config).overrides)
        self._first_seed = mission.settings.seed if "seed" in typed else None

    def space(self) -> dict[str, spaces.Space[Any]]:
        images = {"images": spaces.Box(0, 255, self._image_shape, np.uint8)} if self._images else {}
        return {**self.encoding.space(self.team), **images}

    def seed_for(self, seed: int | None) -> int | None:
        """The key `seed`, if the overrides set it, stands in for a first reset's."""
        first, self._first_seed = self._first_seed, None
        return first if seed is None else seed

    def reset(self, seed: int | None, rng: np.random.Generator) -> dict[str, Any]:
        """Start the mission of that seed, or of one drawn from `rng`. Returns the info."""
        seed = int(rng.integers(*_DRAWN_SEEDS)) if seed is None else seed
        self.simulation.reset(seed)
        return {"seed": seed}

    def step(self, actions: ArrayLike) -> tuple[float, dict[str, Any]]:
        """Fly one round. Returns the reward and the info, whose `replaced` is for each drone."""
        situation = self.simulation.situation
        record = self.simulation.step(self.encoding.choices(situation, actions))
        asked = [self.encoding.actions[action] for action in np.asarray(actions)]
        info = {name: float(getattr(record, name)) for name in (*_REWARDS, "gospa")}
        reward = self._reward(record) if callable(self._reward) else info[self._reward]
        replaced = np.not_equal(asked, record.choices) & situation.available
        return float(reward), {**info, "replaced": replaced}

    def observe(self) -> Observation:
        observation = self.encoding.observe(self.simulation.situation, self.simulation.problem)
        if self._images:
            observation["images"] = images = np.zeros(self._image_shape, np.uint8)
            shots = {} if self.simulation.frame is None else self.simulation.frame.shots
            for camera, shot in shots.items():
                if camera < self.team and shot.frame is not None:
                    images[camera] = shot.frame.image
        return observation

    def render(self) -> Image | None:
        if self._latest is None:
            cause = "call reset() first" if self.render_mode else "pass render_mode='rgb_array'"
            warnings.warn(f"There is nothing to render: {cause}.", stacklevel=3)
            return None
        return self._latest.image()

    def _new_frames(self, mission: Mission) -> LatestFrame:
        from sim.recording.video.latest import LatestFrame

        self._latest = LatestFrame(mission, mission.ground, mission.cover, self.simulation.choices)
        return self._latest
