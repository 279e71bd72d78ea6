from dataclasses import replace

import cv2
import numpy as np
import pytest

from perception.camera import LOOKING_DOWN, Camera
from perception.defence import Verdict
from perception.markers import marker_plate
from perception.tracker import Prior
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.recording.video import bodies, captions, drawing
from sim.recording.video.info import MissionInfo
from sim.recording.video.latest import LatestFrame
from sim.simulation import Simulation
from sim.vehicles.fleet import FlightState
from sim.world.ground import Ground
from sim.world.renderer import drone_colour
from sim.world.targets.motion import TargetState
from tests.support.runs import FAST, fly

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
    bodies.TargetPainter(mission.settings, ground, camera, 200.0).draw(image, target)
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


def last_image(*overrides):
    """The last frame of a fast run, and its record."""
    with Simulation(*FAST, "camera.rate=1", *overrides) as simulation:
        latest = LatestFrame(simulation.mission, None, None, simulation.choices)
        simulation.attach(latest)
        simulation.reset()
        while not simulation.done:
            simulation.step()
        return latest.image(), simulation.frame


def test_a_liar_is_marked_in_its_own_panel_alone():
    image, frame = last_image("+attack=spoof", "attack.cameras=[2]", "rounds=3")
    strips = [tuple(image[690, 170 + 169 * camera]) for camera in range(4)]
    assert [strip == drawing.ALARM for strip in strips] == [False, False, True, False]
    assert captions.status(frame)[0] == "camera 2 is lying"
    caught = replace(frame, verdict=Verdict(distrusted=(2,)))
    assert captions.status(caught)[0] == "camera 2 is lying, and caught"
    wronged = replace(frame, verdict=Verdict(distrusted=(1,)))
    assert captions.status(wronged)[0] == "camera 2 is lying; camera 1 is distrusted"
    assert captions.label(wronged, 1)[0] == "1 distrusted"


@pytest.mark.parametrize(
    "overrides",
    [
        ["arena.no_fly=[[[4,-5],[5,-5],[5,-4],[4,-4]]]"],
        ["+attack=zones", "attack.zones=[{centre:[5,-5],radius:1,probability:0.5}]"],
    ],
)
def test_restricted_ground_is_drawn_where_it_lies(overrides):
    image, _ = last_image("rounds=1", "targets.count=0", "leg.length=0.1", *overrides)
    corners = [image[y : y + 20, x : x + 20] for y in (95, 470) for x in (720, 1093)]
    assert [bool((corner != 255).any()) for corner in corners] == [False, True, False, False]


def test_a_fast_run_says_what_it_leaves_out():
    info = MissionInfo.of(build_mission(compose(["vehicle=kinematic"])), {})
    assert captions.simplified(info) == "Simplified: vehicle=kinematic (no flight physics)"
    info = MissionInfo.of(build_mission(compose(["sensing=geometric"])), {})
    assert captions.simplified(info) == "Simplified: sensing=geometric (no images)"
    assert "no image" in captions.feeds(info)
