import cv2
import numpy as np
import pytest
import shapely

from oghf.data import scenes
from oghf.data.camera import brightness, corner_shadow
from oghf.data.creases import creased
from oghf.data.deform import warp_image, warp_labels
from oghf.data.labels import Label
from oghf.data.targets import owner_map, polygon_mask, rule_map
from oghf.data.views import Augmentation, random_view, view_image, view_polygons
from oghf.data.warps import KINDS, Cylinder, Wave, random_warp

WIDTH, HEIGHT = 480, 320
CELL = np.array([[90, 90], [390, 90], [390, 230], [90, 230]], np.float32)


def white_cell():
    image = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    image[90:230, 90:390] = 255
    return image


def worst_distance(image, polygon):
    """How far the white shape's edge strays from the polygon, away from corners and the frame, in pixels."""
    fine = cv2.resize(image[..., 0], None, fx=8, fy=8, interpolation=cv2.INTER_LINEAR) > 127
    contour = max(cv2.findContours(fine.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=len)
    points = (contour[::4, 0] + 0.5) / 8
    steps = np.diff(polygon, axis=0, append=polygon[:1])
    headings = np.arctan2(steps[:, 1], steps[:, 0])
    corners = polygon[np.cos(headings - np.roll(headings, 1)) < 0.8]
    points = points[np.linalg.norm(points[:, None] - corners, axis=2).min(axis=1) > 4]
    points = points[((points > 2) & (points < np.array(image.shape[1::-1]) - 2)).all(axis=1)]
    assert len(points) > 300
    return shapely.distance(shapely.points(points), shapely.LinearRing(polygon)).max()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), ["wave", "fold", "perspective"]], ids="+".join)
def test_labels_follow_the_pixels_along_whole_edges(kinds, seed):
    warp = random_warp(np.random.default_rng(seed), WIDTH, HEIGHT, kinds)
    image = warp_image(white_cell(), warp, np.zeros((HEIGHT, WIDTH, 3), np.uint8))
    (label,) = warp_labels([Label(CELL)], warp, WIDTH, HEIGHT)
    assert worst_distance(image, label.polygon) < 0.5


@pytest.mark.parametrize("zoom", [0.5, 1.0])
def test_labels_follow_the_pixels_into_a_training_view(zoom):
    options, view = Augmentation(scale=0.1, degrees=20, fliplr=1), np.array([640, 640])
    matrix = random_view(np.random.default_rng(0), np.array([WIDTH, HEIGHT]), [CELL], zoom, view, options)
    (polygon,), _, boxes = view_polygons([CELL], matrix, view)
    assert worst_distance(view_image(white_cell(), matrix, view.tolist()), polygon) < 0.5
    assert boxes[0] == pytest.approx([*polygon.min(axis=0), *polygon.max(axis=0)])


def test_the_papers_equations():
    assert Wave(10, 400).forward(np.array([[200.0, 100]]))[0] == pytest.approx([210, 90])
    assert Cylinder(0.8, 100).forward(np.array([[150.0, 50]]))[0] == pytest.approx([150, 50 * np.cos(0.4)])
    assert brightness(np.full((2, 2, 3), (100, 0, 200), np.uint8)) == pytest.approx(29.89 + 22.8)
    assert corner_shadow(80, 60, (0, 0), 0.2, 0.8)[[0, 30], [0, 40]] == pytest.approx([0.2, 0.5])


def test_targets_keep_fractions_of_a_pixel():
    cell = np.array([[4.3, 4], [20.7, 4], [20.7, 28], [4.3, 28]])
    ridge = rule_map([cell], 32, 32)[16, :12].astype(float)
    assert np.average(np.arange(12) + 0.5, weights=ridge) == pytest.approx(4.3, abs=0.2)
    assert np.flatnonzero(owner_map([cell], 32, 32)[16]).tolist() == list(range(4, 21))


@pytest.mark.parametrize("shift", [0, -15, 100])
def test_a_polygons_mask_holds_the_pixels_whose_centres_it_holds(shift):
    polygon = np.array([[2.2, 3.1], [28.4, 1.7], [14.1, 12.3], [25.9, 35.2], [4.6, 22.8]]) + shift
    mask = np.zeros((30, 32), bool)
    window, mask[window] = polygon_mask(polygon, 32, 30)
    ys, xs = np.mgrid[:30, :32] + 0.5
    assert np.array_equal(mask, shapely.contains_xy(shapely.Polygon(polygon), xs, ys))


def test_creases_light_and_shade_the_paper_and_leave_a_rule_where_it_is():
    sheet = np.full((HEIGHT, WIDTH, 3), 180, np.uint8)
    sheet[100] = 0
    greys = np.array([creased(np.random.default_rng(seed), sheet)[..., 0] for seed in range(8)])
    assert greys[:, 110:].min() < 150 and greys[:, 110:].max() > 200 and np.median(greys) == pytest.approx(180, abs=2)
    assert (greys[:, 90:110].argmin(axis=1) == 10).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_picture_taken_small_and_enlarged_keeps_its_place(seed, monkeypatch):
    monkeypatch.setattr(scenes, "ENLARGED_SHARE", 1)
    monkeypatch.setattr(scenes, "scan", lambda _, image: image)
    image = scenes._taken(np.random.default_rng(seed), white_cell(), 100, flat=True)
    assert ((image > 0) & (image < 255)).any() and worst_distance(image, CELL) < 0.5
