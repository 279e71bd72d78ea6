import cv2
import numpy as np
import pytest

from perception import Box, Camera, Frame, Lens
from perception.camera import LOOKING_DOWN
from perception.marker_reader import dictionary_named, read_any_size
from perception.markers import MarkerDetector, marker_plate
from tests.support.footage import DATA, aimed

PHOTOS = {
    "tag_01_d7_14cm.png": ("DICT_5X5_1000", {1}),
    "tag_245-246_d7_14cm.png": ("DICT_5X5_1000", {245, 246}),
    "403.jpg": ("DICT_5X5_1000", {403}),
    "choriginal.jpg": ("DICT_6X6_250", set(range(17))),
    "33369213973_9d9bb4cc96_c.jpg": ("DICT_APRILTAG_36h11", {0}),
}
needs_data = pytest.mark.skipif(not DATA.exists(), reason="needs the photos in ../shared/data")


def photograph(camera, dictionary, side, centre, light=1.0):
    """Marker 7 on the ground, through the camera's lens."""
    plate = marker_plate(7, 8, dictionary)[::-1]
    pixels = np.mgrid[: camera.width, : camera.height].T.astype(float)
    texels = (camera.to_ground(pixels) - centre) / side * (len(plate) - 8) + (len(plate) - 1) / 2
    grey = cv2.remap(plate, texels.astype(np.float32), None, cv2.INTER_LINEAR, borderValue=150)
    return Frame(0.0, cv2.cvtColor((light * grey).astype(np.uint8), cv2.COLOR_GRAY2RGB), camera)


@pytest.mark.parametrize("light", [1.0, 0.1])
@pytest.mark.parametrize(
    ("dictionary", "side"),
    [("DICT_4X4_50", 0.2), ("7x7_250", 0.5), ("DICT_APRILTAG_36h11", 0.3), ("aruco_original", 0.3)],
)
def test_any_dictionary_and_size_at_a_slant_and_in_dim_light(dictionary, side, light):
    frame = photograph(aimed(50, 40, distance=1.5), dictionary, side, (0.1, -0.15), light)
    found = MarkerDetector(dictionary=dictionary, side=side).detect(frame)
    assert found.labels.tolist() == [7]
    assert found.positions[0] == pytest.approx((0.1, -0.15), abs=0.005)
    assert found.searched.contains(found.positions).all()


def test_the_fast_path_sees_in_dim_light_and_refuses_another_size(caplog):
    camera = Camera(np.array([0, 0, 3.0]), LOOKING_DOWN, 213, 256, 256)
    right, wrong = (photograph(camera, "DICT_5X5_1000", side, (1, 0), 0.25) for side in (0.35, 0.6))
    fast, general = MarkerDetector(height=0), MarkerDetector(height=0, fast=False)
    assert [len(fast.detect(frame).labels) for frame in (right, wrong)] == [1, 0]
    assert isinstance(fast.detect(right).searched, Box) and not caplog.text
    assert general.detect(wrong).labels.tolist() == [7]
    assert "marker 7 measures 0.5" in caplog.text


def test_an_unknown_dictionary_is_refused():
    with pytest.raises(ValueError, match=r"dictionary=9x9 is unknown.*DICT_4X4_50"):
        MarkerDetector(dictionary="9x9")


@needs_data
@pytest.mark.parametrize("name", PHOTOS)
def test_real_photos_give_all_that_opencv_finds_and_no_wrong_id(name):
    dictionary, labels = PHOTOS[name]
    grey = cv2.imread(str(DATA / "markers" / name), cv2.IMREAD_GRAYSCALE)
    stock = cv2.aruco.ArucoDetector(dictionary_named(dictionary))
    for light in (1.0, 0.7):
        dimmed = cv2.convertScaleAbs(grey, alpha=light)
        found = read_any_size(dimmed, dictionary)[0]
        assert set(found.tolist()) == labels and len(found) >= len(stock.detectMarkers(dimmed)[0])


@needs_data
def test_a_real_board_is_measured_to_a_tenth_of_a_marker():
    image = cv2.imread(str(DATA / "markers/choriginal.jpg"))[..., ::-1].copy()
    lens = Lens.load(DATA / "calibration/tutorial_camera_charuco.yml")
    board = cv2.aruco.CharucoBoard((5, 7), 0.04, 0.02, dictionary_named("6X6_250"))
    # The pose comes from the chessboard's corners, not from the markers that are measured.
    corners, ids, _, _ = cv2.aruco.CharucoDetector(board).detectBoard(image)
    upwards = np.array([1.0, -1, -1])
    points = board.getChessboardCorners()[ids.ravel()] * upwards
    _, turn, shift = cv2.solvePnP(points, corners, lens.matrix, lens.distortion)
    rotation = cv2.Rodrigues(turn)[0].T
    camera = Camera.with_lens(lens, -rotation @ shift.ravel(), rotation)
    found = MarkerDetector(dictionary="DICT_6X6_250", side=0.02).detect(Frame(0.0, image, camera))
    centres = (np.mean(board.getObjPoints(), axis=1) * upwards)[found.labels, :2]
    errors = np.hypot(*(found.positions - centres).T)
    assert len(errors) == 17 and np.median(errors) < 0.0005 and errors.max() < 0.002
