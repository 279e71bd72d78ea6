import numpy as np
import pytest

from perception import Box
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.world.lookalikes import TARGET_COLOUR, Appearance, add_clutter, daylight


def test_the_detector_is_told_nothing_that_is_drawn():
    told = compose(["+scenario=search", "scene.target_radius=1", "scene.target_height=1"]).detector
    assert told == compose(["+scenario=search"]).detector
    assert not np.equal(told.colour, TARGET_COLOUR).any()


def test_a_radius_that_the_detector_does_not_look_for_is_warned_of(caplog):
    build_mission(compose(["+scenario=search"]))
    assert not caplog.text
    build_mission(compose(["+scenario=search", "scene.target_radius=0.5"]))
    assert "detector.radius" in caplog.text


def test_targets_vary_by_the_set_spreads_and_each_keeps_its_look():
    scene, ids = build_mission(compose(["+scenario=search"])).settings.scene, np.arange(2000)
    look = Appearance(scene, seed=0)
    assert np.ptp(look.radii(ids)) == pytest.approx(2 * 0.1 * 0.28)
    assert look.colours(ids).std(axis=0) == pytest.approx([8] * 3, rel=0.1)
    assert np.array_equal(Appearance(scene, 0).colours(ids[7:9]), look.colours(ids)[7:9])
    assert not np.array_equal(Appearance(scene, 1).radii(ids), look.radii(ids))


def test_clutter_comes_from_the_seed_and_is_near_the_targets_colour():
    def painted(seed):
        ground = np.zeros((300, 600, 3), np.uint8)
        add_clutter(ground, Box(0, 0, 10, 20), 0.28, np.random.default_rng(seed))
        return ground

    ground = painted(0)
    covered = ground[..., 0] > 120
    assert 0.05 < covered.mean() < 0.2
    assert np.median(ground[covered], axis=0) == pytest.approx(TARGET_COLOUR, rel=0.08)
    assert np.array_equal(ground, painted(0))
    assert not np.array_equal(ground, painted(1))


def test_daylight_is_uneven_and_the_same_for_any_batch_of_points():
    points = np.random.default_rng(0).uniform(-5, 5, (40, 50, 2))
    gains = daylight(points, seed=3)
    assert gains.max() > 2 * gains.min() > 0
    assert daylight(points[7, :3], seed=3) == pytest.approx(gains[7, :3])
    assert not np.allclose(daylight(points, seed=4), gains)
