from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from perception import Box, Camera, Lens
from perception.camera import LOOKING_DOWN

DATA = Path(__file__).parents[3] / "shared/data"
MATRIX = np.array([[400.0, 0, 322], [0, 405, 236], [0, 0, 1]])
LENSES = {
    "radtan": Lens(MATRIX, 640, 480, np.array([-0.28, 0.07, 1e-3, -2e-3, 1e-5])),
    "rational": Lens(MATRIX, 640, 480, np.array([0.5, 0.1, 1e-3, 2e-3, 0.01, 0.8, 0.1, 0.02])),
    "prism": Lens(MATRIX, 640, 480, np.array([0.1, *[0] * 7, 2e-3, -1e-3, 1e-3, 3e-3])),
    "fisheye": Lens(MATRIX, 640, 480, np.array([-0.03, 0.02, -0.01, 0.002]), "fisheye"),
}
ROS = """image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [400, 0, 322, 0, 405, 236, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.28, 0.07, 1e-3, -2e-3, 1e-05]}
"""


def posed(lens, yaw=0.0, tilt=0.0, **errors):
    turn = Rotation.from_euler("ZY", [yaw, -tilt], degrees=True).as_matrix()
    return Camera.with_lens(lens, (1, -2, 3), turn @ LOOKING_DOWN, **errors)


def opencv_pixels(camera, ground):
    rays = np.column_stack([ground, np.zeros(len(ground))]) - camera.position
    lens, still = camera.lens, np.zeros(3)
    project = cv2.fisheye.projectPoints if lens.model == "fisheye" else cv2.projectPoints
    rays = (rays @ camera.world_from_camera)[:, None]
    return project(rays, still, still, lens.matrix, lens.distortion)[0][:, 0]


def assert_agrees_with_opencv(lens):
    grid = np.mgrid[0 : lens.width - 1 : 15j, 0 : lens.height - 1 : 15j].reshape(2, -1).T
    for camera in (posed(lens), posed(lens, yaw=40, tilt=20)):
        ground = camera.to_ground(grid)
        pixels = opencv_pixels(camera, ground)
        assert abs(pixels - grid).max() < 1e-4
        assert abs(camera.project(np.pad(ground, ((0, 0), (0, 1)))) - pixels).max() < 1e-6
        assert abs(camera.to_ground(pixels) - ground).max() < 1e-6


@pytest.mark.parametrize("name", LENSES)
def test_each_model_projects_both_ways_like_opencv(name):
    assert_agrees_with_opencv(LENSES[name])


@pytest.mark.skipif(not DATA.exists(), reason="needs the real calibrations in ../shared/data")
def test_real_calibrations_project_both_ways_like_opencv():
    paths = [*DATA.glob("calibration/*"), DATA / "pets/camera.yaml"]
    for path in [*paths, f"{DATA}/calibration/euroc_kalibr.yaml:cam1"]:
        assert_agrees_with_opencv(Lens.load(path))


@pytest.mark.parametrize("suffix", ["yml", "xml", "json"])
@pytest.mark.parametrize("name", LENSES)
def test_reads_what_opencv_writes(tmp_path, suffix, name):
    lens, path = LENSES[name], tmp_path / f"camera.{suffix}"
    storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    storage.writeComment("flags: +fix_aspectRatio")
    storage.write("image_width", 640)
    storage.write("image_height", 480)
    storage.write("fisheye_model", int(name == "fisheye"))
    storage.write("camera_matrix", MATRIX)
    storage.write("distortion_coefficients", lens.distortion[:, None])
    storage.release()
    read = Lens.load(path)
    assert (read.model, read.width, read.height) == (lens.model, 640, 480)
    assert np.allclose(read.matrix, MATRIX) and np.allclose(read.distortion, lens.distortion)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_reads_ros_as_editors_save_it(tmp_path, encoding):
    path = tmp_path / "camera.yaml"
    path.write_text(f"# Caméra\n{ROS}---\n", encoding, newline="\r\n")
    assert np.array_equal(Lens.load(path).distortion, LENSES["radtan"].distortion)


def test_reads_the_text_that_ross_calibrator_saves(tmp_path):
    sections = "[image]\n\nwidth\n640\n\nheight\n480\n\n[narrow_stereo]\n\n"
    numbers = "camera matrix\n400 0 322\n0 405 236\n0 0 1\n\ndistortion\n-0.2 0.1 0 0 1e-05\n"
    (tmp_path / "ost.txt").write_text(f"# oST version 5.0 parameters\n\n\n{sections}{numbers}")
    lens = Lens.load(tmp_path / "ost.txt")
    assert (lens.width, lens.height, lens.distortion[4]) == (640, 480, 1e-5)
    assert np.array_equal(lens.matrix, MATRIX)


def test_chooses_from_opencvs_stereo_pair(tmp_path):
    storage = cv2.FileStorage(path := str(tmp_path / "pair.yml"), cv2.FILE_STORAGE_WRITE)
    for number in (1, 2):
        storage.write(f"M{number}", MATRIX)
        storage.write(f"D{number}", np.array([[number / 10, 0, 0, 0, 0]]))
    storage.release()
    assert (Lens.load(path).distortion[0], Lens.load(path, "cam1").distortion[0]) == (0.1, 0.2)


def test_chooses_among_kalibrs_cameras(tmp_path):
    first = {
        "camera_model": "pinhole",
        "intrinsics": [400, 405, 322, 236],
        "resolution": [640, 480],
    }
    first |= {"distortion_model": "radtan", "distortion_coeffs": [0.1, 0, 0, 0]}
    path = tmp_path / "camchain.yaml"
    path.write_text(yaml.dump({"cam0": first, "cam1": first | {"distortion_model": "equidistant"}}))
    assert (Lens.load(path).model, Lens.load(f"{path}:cam1").model) == ("radtan", "fisheye")
    assert np.array_equal(Lens.load(path).matrix, MATRIX)
    with pytest.raises(ValueError, match="choose from cam0, cam1"):
        Lens.load(path, "cam2")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("plumb_bob", "fov", "distortion model fov"),
        ("[400,", "[0,", "focal lengths above 0"),
        ("[400,", "[nan,", "not finite"),
        ("[400,", "[fx,", "not a short list of numbers"),
        ("camera_matrix", "matrix", "no camera_matrix"),
        ("image_height: 480", "", "image_height"),
        ("1e-05]", "1e-05", "not YAML"),
        ("1e-05", "0, 0", "6 distortion coefficients"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, old, new, cause):
    path = tmp_path / "camera.yaml"
    path.write_text(ROS.replace(old, new))
    with pytest.raises(ValueError, match=rf"camera\.yaml .*{cause}"):
        Lens.load(path)


def test_another_image_size_is_scaled_or_refused(tmp_path):
    lens, pixel = LENSES["radtan"], np.array([100.0, 50.0])
    assert np.allclose(lens.resized(1280, 960).pixels(lens.rays(pixel)), 2 * pixel + 0.5)
    with pytest.raises(ValueError, match=r"640x480.*1280x720"):
        lens.resized(1280, 720)
    (tmp_path / "bare.yaml").write_text(ROS.split("\n", 2)[2])
    bare = Lens.load(tmp_path / "bare.yaml")
    assert np.array_equal(bare.resized(640, 480).matrix, MATRIX)
    for size in (1280, 960), (800, 600), (848, 480):
        with pytest.raises(ValueError, match="no image size"):
            bare.resized(*size)


def test_no_ghosts_where_the_model_folds_back():
    lens = Lens(MATRIX, 640, 480, np.array([-0.3, 0, 0, 0]))
    assert np.isnan(lens.pixels(np.array([[1.8, 0, 1], [0, 0, -1]]))).all()
    assert np.isnan(lens.rays(np.array([0.0, 0.0]))).all()
    assert posed(lens).visible_ground().area > 25


def test_rays_above_the_horizon_give_no_position():
    ground = posed(LENSES["radtan"], tilt=90).to_ground(np.array([[320.0, 100], [320, 400]]))
    assert np.isnan(ground[0]).all() and ground[1, 0] > 1


@pytest.mark.parametrize("name", ["radtan", "fisheye"])
@pytest.mark.parametrize(("yaw", "tilt"), [(0, 0), (40, 0), (130, 35), (-70, 85), (0, 170)])
def test_the_visible_ground_is_what_lands_in_the_image(name, yaw, tilt):
    camera, footprint = posed(LENSES[name], yaw, tilt), Box.square(24)
    ground = np.random.default_rng(0).uniform(-13, 13, (4000, 2))
    pixels = camera.project(np.pad(ground, ((0, 0), (0, 1))))
    inside, image = camera.visible_ground(footprint).contains(ground), Box(0, 0, 639, 479)
    assert inside[image.grown(-1).contains(pixels) & footprint.contains(ground)].all()
    assert image.grown(2).contains(pixels[inside]).all() and inside.any() == (tilt < 170)
    centres = ground[camera.visible_ground(footprint, margin=0.3).contains(ground)]
    rims = centres[:, None] + 0.3 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    assert image.grown(2).contains(camera.project(np.pad(rims, ((0, 0), (0, 0), (0, 1))))).all()


def test_yaw_does_not_change_the_area_in_view():
    for yaw in (0, 40):
        rotation = posed(LENSES["radtan"], yaw).world_from_camera
        camera = Camera(np.array([0, 0, 3.0]), rotation, 200, 300, 200)
        assert camera.visible_ground(margin=0.25).area == pytest.approx(4 * 2.5)


def test_covariances_match_a_shaken_camera():
    camera, pixel = posed(LENSES["radtan"], 30, 60, attitude_sigma=0.003), np.array([[500.0, 150]])
    shakes = Rotation.from_rotvec(np.random.default_rng(0).normal(0, 0.003, (20_000, 3)))
    rays = shakes.apply(camera.rays(pixel)[0])
    spread = np.cov((3 * rays[:, :2] / rays[:, 2:]).T)
    assert np.allclose(camera.ground_covariances(pixel, 0.0)[0], spread, rtol=0.05)
