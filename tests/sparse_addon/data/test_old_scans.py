import cv2
import numpy as np
import pytest

from oghf.geometry.boxes import intersections
from sparse_addon.config import Augmentation, read_config
from sparse_addon.data import batches
from sparse_addon.data.augment import augment
from sparse_addon.data.old_scan import BOX_MARGINS, old_scan, skewed
from sparse_addon.data.sources import Sample
from sparse_addon.pages import figures
from sparse_addon.pages.old import old_page
from sparse_addon.pages.press import random_press
from sparse_addon.pages.unruled import KINDS, unruled_table

OUTWARDS = np.array([-1, -1, 1, 1])
MARGINS = 1000 * np.tile(BOX_MARGINS, 2) * OUTWARDS


@pytest.fixture(autouse=True)
def few_plots(monkeypatch):
    monkeypatch.setattr(figures, "PLOTS", 1)


def cross(paper=255):
    """A table whose corners are blank."""
    image = np.full((1000, 750, 3), paper, np.uint8)
    image[490:510, 100:650] = image[200:800, 365:385] = 0
    return Sample(image, np.array([[100.0, 200, 650, 800]]), np.array([3]))


def bounds_of(mask):
    left, top, width, height = cv2.boundingRect(mask.astype(np.uint8))
    return np.array([left, top, left + width, top + height])


def test_a_skewed_box_follows_the_print_and_not_its_own_corners():
    slopes = []
    for seed in range(30):
        darkness, (box,) = skewed(np.random.default_rng(seed), cross(paper=220))
        left, _, right, _ = printed = bounds_of(darkness > 127)
        np.testing.assert_allclose(box, printed + MARGINS, atol=1.5)
        rise = darkness[:, right - 5].argmax() - darkness[:, left + 5].argmax()
        slopes.append(np.degrees(rise / (right - left)))
    assert -3.3 < min(slopes) < -1 and 1 < max(slopes) < 3.3


def test_a_box_with_a_margin_gains_no_further_one_and_a_blank_box_stays():
    page = cross()._replace(boxes=np.array([cross().boxes[0] + MARGINS, [20, 20, 120, 100]]))
    darkness, (loose, empty) = skewed(np.random.default_rng(0), page)
    np.testing.assert_allclose(loose, bounds_of(darkness > 127) + MARGINS, atol=1.5)
    assert (empty[2:] - empty[:2] > (70, 55)).all()


def test_scans_are_grey_keep_their_print_and_only_some_have_speckle_or_black_edges():
    specks, edges = [], []
    for seed in range(30):
        image, (box,), classes = old_scan(np.random.default_rng(seed), cross())
        assert image.shape == (1000, 750, 3) and (image == image[..., :1]).all() and classes.tolist() == [3]
        left, top, right, bottom = box.astype(int)
        dark = image[..., 0] < 200
        assert 0.04 < dark[top:bottom, left:right].mean() < 0.12  # the cross covers 0.07
        specks.append(cv2.connectedComponents(dark[top:bottom, left:right].astype(np.uint8))[0] - 2)
        edges.append(max(side.mean() for side in (dark[0], dark[-1], dark[:, 0], dark[:, -1])))
    assert min(specks) == 0 and max(specks) > 300
    assert min(edges) == 0 and max(edges) > 0.9


@pytest.mark.parametrize("shape", [(1, 1), (9, 300), (300, 9)])
def test_a_tiny_blank_picture_can_be_scanned(shape):
    page = Sample(np.full((*shape, 3), 255, np.uint8), np.zeros((0, 4)), np.zeros(0, int))
    for seed in range(20):
        image, boxes, _ = augment(np.random.default_rng(seed), page, Augmentation(old_scan=1))
        assert image.shape == page.image.shape and boxes.shape == (0, 4)


def test_a_typewriter_has_one_pitch_and_a_printer_has_not():
    for seed in range(6):
        typed, printed = (random_press(np.random.default_rng(seed), typed).face for typed in (True, False))
        assert typed.set("ill.").shape == typed.set("MW 0").shape
        assert printed.set("ill.").shape[1] < printed.set("MWM0").shape[1]


@pytest.mark.parametrize("kind", KINDS)
def test_unruled_tables_fit_their_width_and_most_have_no_long_rule(kind):
    ruled = []
    for seed in range(24):
        rng, width = np.random.default_rng(seed), (170, 400, 800)[seed % 3]
        press = random_press(rng, typed=seed % 2 == 0)
        table = unruled_table(rng, press, kind, width, 50 + 20 * seed)
        assert table.shape[1] <= width and len(table) > 2 * press.face.height
        ruled.append((table[..., 0] < 30).mean(axis=1).max() > 0.97)
    assert np.mean(ruled) < 0.6


def test_an_old_page_s_boxes_are_tight_apart_and_sometimes_absent():
    pages = [old_page(np.random.default_rng(seed), 2) for seed in range(40)]
    assert {0, 1, 2} <= {len(page.boxes) for page in pages}
    for image, boxes, classes in pages:
        assert (classes == 2).all() and not np.triu(intersections(boxes, boxes), 1).any()
        for box in boxes.astype(int):
            left, top, right, bottom = box + 3 * OUTWARDS
            printed = bounds_of(image[top:bottom, left:right].min(axis=2) < 250)
            np.testing.assert_allclose(printed + np.tile([left, top], 2), box, atol=1)


@pytest.mark.parametrize(
    ("changes", "old"), [(["data.old=0"], 0), (["data.old=1"], 4), (["data.old=1", "data.composes=tables"], 0)]
)
def test_data_old_is_the_share_of_composed_pages_that_are_old_and_scanned(tiny, monkeypatch, changes, old):
    monkeypatch.setattr(batches, "old_page", lambda rng, table_class: cross())
    corpus = batches.Corpus(read_config(tiny, ["data.composed=1", *changes]))
    drawn = [corpus.draw(np.random.default_rng(seed)) for seed in range(4)]
    assert sum(3 in page.classes and not np.array_equal(page.image, cross().image) for page in drawn) == old


def test_pale_print_survives_the_scan():
    pale = cross()._replace(image=np.maximum(cross().image, 215))
    for seed in range(12):
        image, (box,), _ = augment(np.random.default_rng(seed), pale, Augmentation(old_scan=1, reprint=1))
        left, top, right, bottom = box.astype(int)
        assert (image[top:bottom, left:right] < 225).mean() > 0.04
