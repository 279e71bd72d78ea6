from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from perception import Box, Camera, Frame, Lens
from perception.blobs import BlobDetector
from perception.camera import LOOKING_DOWN
from perception.discs import find_discs

COLOUR, GRASS, RADIUS = (205, 105, 55), (92, 124, 76), 0.28
CAMERA = Camera(np.array([1.0, -2.0, 4.0]), LOOKING_DOWN, 256.0, 256, 256)
ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
CIRCLE = RADIUS * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def detect(shapes, colour=COLOUR, camera=CAMERA, light=1.0, noise=3.0, told=(COLOUR, RADIUS)):
    """Detections in an image of flat shapes, given by their corners on the ground."""
    fine = np.full((1024, 1024, 3), GRASS, np.uint8)
    for shape in shapes:
        pixels = 4 * camera.project(np.pad(shape, ((0, 0), (0, 1)))) + 1.5
        cv2.fillPoly(fine, [np.round(pixels).astype(np.int32)], colour)
    image = cv2.resize(fine, (256, 256), interpolation=cv2.INTER_AREA) * light
    image = np.clip(np.random.default_rng(0).normal(image, noise), 0, 255).astype(np.uint8)
    frame = Frame(0.0, image, camera, Box.square(3, camera.position))
    return BlobDetector(*told, height=0.0).detect(frame)


def assert_finds(centres, tolerance=0.02, **scene):
    found = detect([CIRCLE + centre for centre in centres], **scene).positions
    assert len(found) == len(centres)
    assert np.linalg.norm(np.array(centres)[:, None] - found, axis=2).min(axis=1).max() < tolerance


@pytest.mark.parametrize("noise", [0, 3, 8])
def test_finds_targets_in_sun_and_shade(noise):
    light = np.linspace(0.4, 1.15, 256)[:, None]
    assert_finds([(1, -2), (2.4, -0.6), (0.1, -3.3), (0.3, -1.2)], light=light, noise=noise)


@pytest.mark.parametrize("gap", [2.0, 1.6, 1.3])
def test_splits_a_row_of_touching_targets(gap):
    step = gap * RADIUS * np.array([0.6, 0.8])
    assert_finds([(1, -2) + i * step for i in (-1, 0, 1)], tolerance=0.04)


@pytest.mark.parametrize("colour", [(190, 120, 70), (220, 90, 40), (205, 120, 55)])
@pytest.mark.parametrize("scale", [0.85, 1.15])
def test_a_rough_description_is_enough(colour, scale):
    assert_finds([(1, -2), (1.56, -2), (0.1, -3.3)], told=(colour, scale * RADIUS))


def test_finds_the_same_places_through_a_turned_lens():
    matrix = np.array([[230.0, 0, 120], [0, 240, 135], [0, 0, 1]])
    lens = Lens(matrix, 256, 256, np.array([-0.3, 0.08, 0.002, 0.0]))
    turn = Rotation.from_euler("zy", [40, 10], degrees=True).as_matrix()
    camera = Camera.with_lens(lens, CAMERA.position, turn @ LOOKING_DOWN)
    assert_finds([(1, -2), (0, -1.2), (-0.2, -3)], camera=camera)
    assert detect([], camera=camera).searched.area > 6


def test_finds_discs_in_a_plain_mask():
    mask = np.zeros((80, 120), np.uint8)
    for centre in [(30, 40), (56, 40)]:
        cv2.circle(mask, centre, 14, 1, -1)
    found = find_discs(mask, np.ones(mask.shape, bool), 14, 0.55)
    assert found[np.argsort(found[:, 0])] == pytest.approx(np.array([(30, 40), (56, 40)]), abs=0.4)


def test_splits_a_huddle():
    assert_finds([(1, -2), (1.54, -2), (1.27, -1.53), (0.73, -1.53)])


def test_a_tilted_camera_finds_the_same_places_and_owns_up_to_less_ground():
    tilt = Rotation.from_euler("y", 15, degrees=True).as_matrix()
    camera = replace(CAMERA, world_from_camera=tilt @ LOOKING_DOWN)
    assert_finds([(1, -2), (0, -1.2), (-0.2, -3)], camera=camera)
    assert detect([], camera=camera).searched.area < 0.85 * detect([]).searched.area


@pytest.mark.parametrize("scale", [(0.6, 0.6), (1.3, 1.3), (1.45, 0.8), (4, 4), (20, 20)])
def test_passes_over_patches_of_another_shape(scale):
    assert len(detect([CIRCLE * scale + (1, -2)]).positions) == 0


def test_passes_over_another_colour_darkness_and_what_lies_outside_the_footprint():
    assert len(detect([CIRCLE + np.array([1, -2])], colour=(205, 150, 55)).positions) == 0
    assert len(detect([CIRCLE + np.array([1, -2])], light=0.0).positions) == 0
    assert len(detect([CIRCLE + np.array([2.6, -2])]).positions) == 0


def test_gps_error_enters_the_covariance():
    seen = detect([CIRCLE + np.array([1, -2])], camera=replace(CAMERA, position_sigma=0.2))
    assert seen.labels is None
    assert seen.covariances[0] == pytest.approx(0.04 * np.eye(2), abs=1e-3)


@pytest.mark.parametrize(
    "setting", [{"colour": (0, 0, 0)}, {"radius": 0}, {"min_outline": 2}, {"colour_tolerance": 0}]
)
def test_refuses_bad_settings(setting):
    with pytest.raises(ValueError, match=f"^{next(iter(setting))}="):
        BlobDetector(**setting)
