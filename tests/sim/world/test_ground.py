import numpy as np
import pytest

from perception import Camera
from perception.camera import LOOKING_DOWN
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.world import ground as module
from sim.world.textures import resample, warp


@pytest.mark.parametrize("sampler", [resample, getattr(resample, "__wrapped__", resample)])
def test_a_level_view_is_the_general_warp_within_rounding(sampler, monkeypatch):
    monkeypatch.setattr(module, "resample", sampler)
    rng, ground = np.random.default_rng(0), build_mission(compose(["sensing=geometric"])).ground
    ground.texture = rng.integers(100, 140, (300, 300, 3), dtype=np.uint8)
    for _ in range(100):  # magnified, shrunk, and over the texture's edge
        position = rng.uniform((-9, -9, 0.5), (9, 9, 9))
        camera = Camera(position, LOOKING_DOWN, 80.0, *rng.integers(1, 90, 2).tolist())
        expected = warp(ground.texture, ground.area, 0.0, camera, (92, 124, 76))
        assert np.abs(ground.view(camera).astype(int) - expected).max() <= 2
