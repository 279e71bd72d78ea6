import cv2
import numpy as np
import pytest

from perception import Box, Polygon
from perception.trackers.coverage import cover_counts

DIAMOND = Polygon(np.array([[2.0, 0], [0, 2], [-2, 0], [0, -2]]))
POINTS = np.random.default_rng(0).uniform(-4, 4, (1500, 2))


def depths(polygon):
    outline = polygon.corners.astype(np.float32)
    return np.array([cv2.pointPolygonTest(outline, point, True) for point in POINTS.tolist()])


def dented(seed):
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:: (-1) ** seed]
    radii = 3 + np.random.default_rng(seed).uniform(-0.15, 0.15, 24)
    return Polygon(radii[:, None] * np.column_stack([np.cos(angles), 0.7 * np.sin(angles)]))


@pytest.mark.parametrize("seed", range(4))
def test_inside_area_and_margin_agree_with_opencv(seed):
    polygon = dented(seed)
    depth = depths(polygon)
    assert (polygon.contains(POINTS) == (depth > 0)).all()
    assert polygon.area == pytest.approx(cv2.contourArea(polygon.corners.astype(np.float32)))
    inside = polygon.grown(-1.0).contains(POINTS)
    assert inside[depth > 1.05].all() and not inside[depth < 0.999].any()


def test_an_intersection_holds_the_points_of_both():
    box = Box(-1, -5, 2.5, 1)
    both = dented(0).contains(POINTS) & box.contains(POINTS)
    assert (dented(0).intersection(box).contains(POINTS) == both).all()
    assert DIAMOND.intersection(Box.square(1)) == Box.square(1)


def test_nothing_is_left_of_too_much_margin_or_of_a_far_box():
    for empty in (DIAMOND.grown(-1.5), dented(1).grown(-3), DIAMOND.intersection(Box(5, 5, 6, 6))):
        assert empty.area == 0 and not empty.contains(POINTS).any()


def test_one_point_gets_one_answer():
    assert DIAMOND.contains(np.zeros(2)) and not DIAMOND.shifted((2, 2)).contains(np.zeros(2))


@pytest.mark.parametrize("boxes", [2, 20])
def test_polygons_and_boxes_are_counted_together(boxes):
    regions = [DIAMOND, *(Box.square(2, centre) for centre in POINTS[:boxes])]
    expected = sum(region.contains(POINTS).astype(int) for region in regions)
    assert (cover_counts(regions, POINTS.T) == expected).all()
