import cv2
import numpy as np
import pytest

from perception import Frame
from perception.boxes import boxes_on_ground
from perception.matching import distances
from perception.motion import MotionDetector
from tests.support.footage import aimed, outline, picture

PEOPLE = np.array([(-1.0, 1.5), (1.5, -1.0)])
VIEWS = {
    "oblique": aimed(),
    "eye level": aimed(tilt=83),
    "on its side": aimed(yaw=130, roll=90),
    "from above": aimed(tilt=0, distance=8),
}


def detect(camera, image):
    detector = MotionDetector()
    for time in range(0, 20, 2):
        detector.preview(time, picture(camera, []))
    return detector.detect(Frame(0.0, image, camera))


def assert_found(found, people, within):
    assert len(found.positions) == len(people)
    assert distances(people, found.positions).min(axis=1).max() < within


@pytest.mark.parametrize("view", VIEWS)
def test_people_are_placed_from_any_side(view):
    found = detect(VIEWS[view], picture(VIEWS[view], PEOPLE))
    assert_found(found, PEOPLE, 0.8 if view == "eye level" else 0.35)
    assert found.searched.contains(PEOPLE).all() and found.labels is None


@pytest.mark.parametrize("other", [(0.0, 0.45), (2.0, 0.2)], ids=["beside", "behind"])
def test_two_who_touch_in_the_image_are_parted(other):
    pair = np.array([other, (0.0, 0.0)])
    assert_found(detect(aimed(), picture(aimed(), pair)), pair, 0.5)


def test_exposure_shadows_and_small_things_are_no_people():
    image = picture(aimed(), PEOPLE)
    image[20:90, 20:60] = image[20:90, 20:60] * 0.75
    cv2.line(image, (0, 200), (319, 210), (255, 255, 255), 2)
    cv2.circle(image, (280, 170), 5, (0, 0, 0), -1)
    assert_found(detect(aimed(), cv2.convertScaleAbs(image, alpha=1.25)), PEOPLE, 0.35)


def test_a_camera_that_moves_is_refused():
    detector, image = MotionDetector(), picture(aimed(), [])
    detector.detect(Frame(0.0, image, aimed()))
    with pytest.raises(ValueError, match="stands still"):
        detector.detect(Frame(0.1, image, aimed(yaw=5)))


@pytest.mark.parametrize("view", ["oblique", "on its side", "from above"])
def test_boxes_are_placed_from_any_side(view):
    camera = VIEWS[view]
    outlines = [outline(camera, person) + 0.5 for person in PEOPLE]
    boxes = np.array([[*each.min(axis=0), *each.max(axis=0)] for each in outlines])
    assert_found(boxes_on_ground(Frame(0.0, picture(camera, PEOPLE), camera), boxes), PEOPLE, 0.35)


def test_a_box_in_the_sky_or_without_size_gives_no_position():
    camera = aimed(tilt=83)
    frame = Frame(0.0, picture(camera, []), camera)
    for boxes in ([], [(100, 5, 110, 30), (50, 200, 50, 200)]):
        assert boxes_on_ground(frame, np.array(boxes)).positions.shape == (0, 2)
