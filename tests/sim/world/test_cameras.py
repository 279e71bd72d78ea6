from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from perception.camera import LOOKING_DOWN
from sim.bullet import pybullet
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.errors import InputError
from sim.vehicles.fleet import FlightState
from sim.world.cameras import Cameras, Scene
from sim.world.ground import Ground
from sim.world.renderer import SceneRenderer
from tests.support.runs import fly


@pytest.fixture
def rig():
    opened = []

    def build(*overrides, tilt=0.0):
        mission = build_mission(compose(overrides))
        ground = Ground(mission.settings, mission.arena)
        opened.append(Cameras(mission.settings, mission.stations, ground, None))
        rotations = np.tile(Rotation.from_rotvec([tilt, -tilt, tilt]).as_matrix(), (4, 1, 1))
        flight = FlightState(0.0, mission.stations, np.zeros((4, 3)), rotations, np.ones(4, bool))
        return opened[-1], Scene(flight, mission.first_targets), mission.detector

    yield build
    for cameras in opened:
        cameras.close()


@pytest.mark.parametrize("mount", ["camera.stabilised=true", "camera.stabilised=false"])
def test_the_composite_gives_the_detections_of_a_full_render(tmp_path, mount):
    quick, full = (
        fly(tmp_path / render, f"camera.render={render}", mount, "rounds=1", "camera.rate=2")
        for render in ("composite", "full")
    )
    found = 0
    for ours, theirs in zip(quick.frames, full.frames, strict=True):
        for drone, shot in ours.shots.items():
            other = theirs.shots[drone]
            assert np.abs(shot.frame.image.astype(int) - other.frame.image).mean() < 1.5
            mine, its = (np.argsort(each.detections.labels) for each in (shot, other))
            assert shot.detections.labels[mine].tolist() == other.detections.labels[its].tolist()
            np.testing.assert_allclose(
                shot.detections.positions[mine], other.detections.positions[its], atol=0.005
            )
            found += len(mine)
    assert found > 40


def test_every_altitude_sees_the_same_width_of_ground(rig):
    cameras, scene, _ = rig()
    for drone in range(4):
        corners = cameras.capture(scene, drone).camera.view_corners(0.12)
        np.testing.assert_allclose(np.ptp(corners, axis=0), 3.6)


@pytest.mark.parametrize("stabilised", [True, False])
def test_markers_land_on_their_targets_however_the_body_leans(rig, stabilised):
    cameras, scene, detector = rig(f"camera.stabilised={stabilised}", "targets.count=80", tilt=0.15)
    errors = []
    for drone in range(4):
        frame = cameras.capture(scene, drone)
        assert (frame.camera.world_from_camera[2, 2] == -1) == stabilised
        look = detector.detect(frame)
        assert frame.footprint.contains(look.positions).all()
        errors += list(look.positions - scene.targets.positions[look.labels])
    assert len(errors) > 12
    assert np.abs(errors).max() < 0.015
    assert np.abs(np.mean(errors, axis=0)).max() < 0.003  # half a pixel would be 7 mm


def test_pixel_noise_has_the_set_spread_and_is_new_in_each_image(rig):
    cameras, scene, _ = rig("camera.noise=5", "targets.count=0")
    first, second = (cameras.capture(scene, 0).image.astype(float) for _ in range(2))
    assert (first - second).std() == pytest.approx(5 * 2**0.5, rel=0.03)


def test_a_lower_drone_hides_the_target_beneath_it(rig):
    cameras, scene, detector = rig("targets.count=1")
    below = scene.targets.positions[0]
    stacked = scene.flight.positions.copy()
    stacked[:2, :2] = below
    scene = replace(scene, flight=replace(scene.flight, positions=stacked))
    assert [len(detector.detect(cameras.capture(scene, n)).labels) for n in (0, 1)] == [1, 0]
    points = np.array([below, below + 1.0])
    assert cameras.occluded(scene, 0, points).tolist() == [False, False]
    assert cameras.occluded(scene, 1, points).tolist() == [True, False]


def test_a_pybullet_that_returns_tuples_gives_the_same_image(rig, monkeypatch):
    cameras, scene, _ = rig("camera.noise=0", "camera.render=full")
    expected, render = cameras.capture(scene, 0).image, pybullet.getCameraImage
    calls = []

    def without_numpy(*arguments, **options):
        calls.append(render(*arguments, **options))
        return [tuple(np.ravel(part).tolist()) for part in calls[-1]]

    monkeypatch.setattr(pybullet, "getCameraImage", without_numpy)
    np.testing.assert_array_equal(cameras.capture(scene, 0).image, expected)
    assert calls


def stacked(scene):
    """Drones 0 and 1 over the first target, a little apart."""
    positions = scene.flight.positions.copy()
    positions[:2, :2] = scene.targets.positions[0] + np.array([[0.1, 0.05], [0, 0]])
    return replace(scene, flight=replace(scene.flight, positions=positions))


@pytest.mark.parametrize("look", ["markers", "blobs", "blobs scene.target_height=0.9"])
def test_sprites_cover_the_pixels_that_pybullet_gives_the_bodies(rig, look):
    settings = [*f"detector={look}".split(), "tracker=phd", "camera.noise=0"]
    images = []
    for render in ("composite", "full"):
        cameras, scene, _ = rig(*settings, f"camera.render={render}", tilt=0.1)
        images.append(cameras.capture(stacked(scene), 1).image)
    ours, theirs = (cv2.blur(image, (3, 3)).astype(int) for image in images)
    bare = cameras._ground.view(cameras.capture(stacked(scene), 1).camera)
    bodies = np.abs(theirs - bare).max(axis=2) > 20
    assert bodies.mean() > 0.04
    assert np.abs(ours - theirs)[bodies].mean() < 6
    assert (np.abs(ours - theirs).max(axis=2) > 50).mean() < 0.002


def test_the_renderer_draws_the_bodies_over_an_image(rig):
    cameras, scene, detector = rig("camera.noise=0")
    frame = cameras.capture(scene, 0)
    renderer = SceneRenderer(cameras._settings.scene, cameras._ground)
    drawn = replace(frame, image=cameras._ground.view(frame.camera))
    renderer.draw(drawn.image, frame.camera, scene.targets, scene.flight, smooth=True)
    renderer.backend.close()
    assert set(detector.detect(drawn).labels) == set(detector.detect(frame).labels) != set()


MATRIX = np.array([[300.0, 0, 215], [0, 290, 185], [0, 0, 1]])
LENSES = {"plumb_bob": [-0.28, 0.07, 0.002, -0.003, 0.0], "equidistant": [0.02, -0.01, 0.003, 0.0]}


def calibration(folder, model):
    file = folder / "lens.yaml"
    file.write_text(
        f"image_width: 400\nimage_height: 360\ndistortion_model: {model}\n"
        f"camera_matrix: {{rows: 3, cols: 3, data: {MATRIX.ravel().tolist()}}}\n"
        f"distortion_coefficients: {{rows: 1, cols: {len(LENSES[model])}, data: {LENSES[model]}}}\n"
    )
    return f"camera.calibration='{file}'"


@pytest.mark.parametrize("model", LENSES)
def test_through_a_lens_markers_are_where_opencv_projects_them(rig, tmp_path, model):
    cameras, scene, detector = rig(calibration(tmp_path, model), "targets.count=80")
    frame = cameras.capture(scene, 0)
    assert frame.image.shape == (360, 400, 3)
    stock = cv2.aruco.DetectorParameters()
    stock.minMarkerDistanceRate = 0.03
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_5X5_1000)
    corners, ids, _ = cv2.aruco.ArucoDetector(dictionary, stock).detectMarkers(frame.image)
    roofs = np.pad(scene.targets.positions[ids.ravel()], ((0, 0), (0, 1)), constant_values=0.12)
    local = ((roofs - scene.flight.positions[0]) @ LOOKING_DOWN)[:, None]
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    expected = project(local, np.zeros(3), np.zeros(3), MATRIX, np.array(LENSES[model]))[0][:, 0]
    assert len(expected) > 5
    assert np.abs(np.reshape(corners, (-1, 4, 2)).mean(axis=1) - expected).max() < 1.2
    look = detector.detect(frame)
    assert len(look.labels) > 4
    assert np.abs(look.positions - scene.targets.positions[look.labels]).max() < 0.02


def test_a_lens_that_does_not_suit_the_flight_is_warned_of(tmp_path, caplog):
    lens = calibration(tmp_path, "plumb_bob")
    build_mission(compose([lens, "team.altitude=1.5", "team.altitude_step=3"]))
    assert "of its footprint" in caplog.text
    assert "will miss targets" in caplog.text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["camera.calibration=nowhere.yaml"], "camera.calibration.*nowhere.yaml"),
        (["camera.exposure=0.01", "sensing=geometric"], "camera.exposure.*sensing=camera"),
    ],
)
def test_refuses_what_it_cannot_draw(settings, words):
    with pytest.raises(InputError, match=words):
        build_mission(compose(settings))


@pytest.mark.parametrize("mover", ["drone", "target"])
def test_an_exposure_smears_by_the_distance_moved(rig, mover):
    def spread(exposure):
        cameras, scene, _ = rig(
            "+scenario=search", "targets.count=1", "camera.noise=0", f"camera.exposure={exposure}"
        )
        cameras._ground.light = lambda points: np.ones(len(points))
        cameras._ground.texture = np.zeros((8, 8, 3), np.uint8)
        below = replace(scene.targets, positions=scene.flight.positions[1:2, :2])
        flight = replace(scene.flight, time=1.0)
        if mover == "drone":
            flight = replace(flight, velocities=np.tile([2.0, 0, 0], (4, 1)))
        else:
            before = replace(below, positions=below.positions - (2.0, 0))
            cameras.capture(Scene(scene.flight, before), 0)
        moments = cv2.moments(cameras.capture(Scene(flight, below), 1).image[64:192, 64:192, 0])
        return np.array([moments[name] for name in ("m01", "mu02", "mu20")]) / moments["m00"]

    smear = 2.0 * 0.1 * 256 / 3.6 * (1 - 0.12 / 3.75)  # on the ground, down the image [px]
    assert spread(0.1) - spread(0) == pytest.approx([0, smear**2 / 12, 0], abs=0.6)


def test_attitude_error_moves_detections_as_far_as_their_covariances_say(rig):
    cameras, scene, detector = rig("camera.attitude_sigma=1")
    scores = []
    for _ in range(80):
        look = detector.detect(cameras.capture(scene, 3))
        errors = (look.positions - scene.targets.positions[look.labels])[..., None]
        scores += (errors.mT @ np.linalg.solve(look.covariances, errors)).ravel().tolist()
    assert np.mean(scores) == pytest.approx(2, rel=0.3)
    assert look.covariances[:, 0, 0].min() > 0.08**2
