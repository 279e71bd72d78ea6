import cv2
import numpy as np
import pytest

from perception.camera import LOOKING_DOWN, Camera
from perception.markers import marker_plate
from perception.tracker import Prior
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.recording.video import bodies, drawing
from sim.recording.video.latest import LatestFrame
from sim.vehicles.fleet import FlightState
from sim.world.ground import Ground
from sim.world.renderer import drone_colour
from sim.world.targets.motion import TargetState
from tests.support.runs import fly

WORDS = ["+attack=random", "camera.rate=1", "rounds=3"]


@pytest.fixture(scope="module")
def mission():
    return build_mission(compose(WORDS))


@pytest.fixture(scope="module")
def ground(mission):
    return Ground(mission.settings, mission.arena)


def test_what_is_kept_between_frames_leaves_no_trace(mission, ground, tmp_path):
    flown = fly(tmp_path, *WORDS)
    assert len({frozenset(frame.shots) for frame in flown.frames}) > 1
    images = []
    for every_frame in (True, False):
        latest = LatestFrame(mission, ground, None, {})
        for plan, result in zip(flown.plans, flown.rounds, strict=True):
            latest.on_plan(plan)
            for frame in flown.frames[3 * plan.round - 3 : 3 * plan.round]:
                latest.on_frame(frame)
                if every_frame:
                    latest.image()
            latest.on_round(result)
        images.append(latest.image())
    assert images[0].shape == (720, 1280, 3)
    assert np.array_equal(*images)


@pytest.mark.parametrize("turns", range(4))
def test_a_rover_shows_its_marker_the_right_way_round(mission, ground, turns):
    scene = mission.settings.scene
    camera = Camera(np.array([0, 0, 5 + scene.target_height]), LOOKING_DOWN, 1000.0, 121, 121)
    image = drawing.blank(121, 121, (0, 255, 0))
    target = TargetState(0.0, np.array([7]), np.zeros((1, 2)), np.array([turns * np.pi / 2]))
    bodies.Targets(scene, ground, camera, 200.0).draw(image, target)
    plate = cv2.resize(np.rot90(marker_plate(7), turns), (79, 79), interpolation=cv2.INTER_AREA)
    assert np.abs(image[21:100, 21:100, 0] - plate.astype(int)).mean() < 15


def test_the_start_shows_no_camera_as_off(ground):
    mission = build_mission(compose(WORDS))
    first = mission.first_targets
    prior = Prior(mission.arena, first.ids, first.positions, 0.1)
    mission.tracker.start(prior, np.random.default_rng(0))
    level, places = np.tile(np.eye(3), (4, 1, 1)), mission.stations
    latest = LatestFrame(mission, ground, None, {})
    latest.on_start(FlightState(0.0, places, 0 * places, level, np.ones(4, bool)), first)
    image = latest.image()
    assert (image[72:512, 16:684] == drone_colour(3)).all(axis=2).any()
    assert not (image[:, :1136] == drawing.ALARM).all(axis=2).any()


def test_long_text_stays_in_its_room():
    image = drawing.blank(300, 30)
    assert drawing.fitted_text(image, "W" * 1000, (0, 15), 14, 200) <= 201
    assert (image[:, 202:] == drawing.PAPER).all()
    assert (image[:, 150:200] != drawing.PAPER).any()
