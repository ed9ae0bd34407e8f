import cv2
import numpy as np
import pytest

from oghf.data.formats import read_labels, write_labels
from oghf.errors import InputError
from oghf.geometry.boxes import intersections
from sparse_addon.config import Augmentation, read_config
from sparse_addon.data.augment import augment, fitted
from sparse_addon.data.batches import Corpus, batches
from sparse_addon.data.sources import Sample, hold_out, read_entries
from sparse_addon.data.splice import splice
from sparse_addon.pages import figures
from sparse_addon.pages.page import Composer


def page():
    """Grey lines of text, and two tables of red rows."""
    image, boxes = np.full((600, 450, 3), 255, np.uint8), np.array([[60.0, 100, 400, 304], [150, 420, 300, 504]])
    for y in [*range(30, 90, 16), *range(320, 410, 16), *range(520, 580, 16)]:
        image[y : y + 6, 40:410] = 90
    for left, top, right, bottom in boxes.astype(int):
        image[top:bottom, [left, left + 1, right - 2, right - 1]] = (255, 0, 0)
        for y in range(top, bottom, 10):
            image[y : y + 4, left:right] = (255, 0, 0)
    return Sample(image, boxes, np.array([0, 1]))


def assert_boxes_fit_the_red(sample, slack):
    red = (sample.image[..., 0].astype(int) - sample.image[..., 1] > 50).astype(np.uint8)
    for box in sample.boxes:
        left, top, right, bottom = (box + np.array([-slack, -slack, slack, slack])).clip(0).round().astype(int)
        x, y, width, height = cv2.boundingRect(red[top:bottom, left:right])
        np.testing.assert_allclose(box, [left + x, top + y, left + x + width, top + y + height], atol=slack)
        red[top:bottom, left:right] = 0
    assert red.sum() < 0.01 * red.size


@pytest.mark.parametrize("seed", range(12))
def test_boxes_follow_their_tables_through_every_change_of_a_flat_page(seed):
    rng, options = np.random.default_rng(seed), Augmentation(zoom=0.3, skew=2, flip=0.5, close_up=0.3)
    spliced = splice(rng, [page(), page()])
    assert_boxes_fit_the_red(spliced, 1)
    sample = fitted(rng, augment(rng, page(), options), (320, 384), options)
    assert sample.image.shape == (384, 320, 3) and len(sample.boxes) == len(sample.classes) > 0
    assert_boxes_fit_the_red(sample, 2)


def test_splicing_makes_shorter_tables_and_pages_without_any():
    pages = [splice(np.random.default_rng(seed), [page(), page()]) for seed in range(30)]
    heights = np.concatenate([each.boxes[each.classes == 0, 3] - each.boxes[each.classes == 0, 1] for each in pages])
    assert heights.max() == 204 and heights.min() < 150
    assert any(not len(each.boxes) and (each.image < 100).any() for each in pages)


def test_a_photographed_page_keeps_its_classes_inside_the_picture():
    sample = augment(np.random.default_rng(1), page(), Augmentation(photograph=1))
    assert sample.classes.tolist() == [0, 1]
    assert (sample.boxes >= 0).all() and (sample.boxes[:, 2:] <= sample.image.shape[1::-1]).all()


def test_composed_tables_are_tight_apart_and_sometimes_absent(blocks, monkeypatch):
    monkeypatch.setattr(figures, "PLOTS", 3)
    pages = [Composer([str(blocks)], 2).page(np.random.default_rng(seed)) for seed in range(25)]
    assert {0, 1, 2} <= {len(each.boxes) for each in pages}
    for image, boxes, classes in pages:
        assert (classes == 2).all() and not np.triu(intersections(boxes, boxes), 1).any()
        for left, top, right, bottom in boxes.astype(int):
            ink = (image[top:bottom, left:right].min(axis=2) < 250).astype(np.uint8)
            np.testing.assert_allclose(cv2.boundingRect(ink), (0, 0, right - left, bottom - top), atol=2)


@pytest.mark.parametrize("format", ["yolo", "labelme"])
def test_other_formats_give_the_same_boxes(blocks, tmp_path, format):
    write_labels(read_labels(blocks), tmp_path / "set", format)
    ours, theirs = (
        {e.path.name: e.boxes for e in read_entries(path, ["table"])} for path in (blocks, tmp_path / "set")
    )
    assert len(ours) == 12 and all(np.allclose(ours[name], theirs[name], atol=0.01) for name in ours)


@pytest.mark.parametrize("pattern", ["ctdar/cTDaR*.xml", "voc"])
def test_published_files_are_read_as_tables(shared, pattern):
    entries = read_entries(min((shared / "data/formats").glob(pattern)), ["table"])
    assert entries and all(len(entry.boxes) and not entry.classes.any() for entry in entries)


def test_one_class_may_have_any_name_but_of_several_one_must_match(blocks):
    assert read_entries(blocks, ["Tabelle"])[0].classes.tolist() == [0]
    assert read_entries(blocks, ["figure", "TABLE"])[0].classes.tolist() == [1]
    with pytest.raises(InputError, match="its labels are 'table', and the model's classes are 'row', 'column'"):
        read_entries(blocks, ["row", "column"])


def test_the_pictures_held_out_do_not_depend_on_their_order(blocks):
    entries = read_entries(blocks, ["table"])
    (train, held), (_, again) = hold_out(entries, 0.25), hold_out(entries[::-1], 0.25)
    assert (len(train), len(held)) == (9, 3) and [entry.path for entry in held] == [entry.path for entry in again]
    assert [len(part) for part in hold_out(entries[:1], 0.5)] == [1, 0]


def test_batches_depend_on_step_and_process_and_not_on_workers(tiny, blocks):
    config = read_config(tiny, [f"data.train=[{{path: {blocks}}}]", "augment.zoom=0.2"])

    def drawn(start=0, rank=0, workers=0):
        return [batch.images.numpy().tobytes() for batch in batches(Corpus(config), config, start, rank, 2, workers)]

    every = drawn()
    assert len(set(every)) == 6 and drawn(start=5) == every[5:] and drawn(workers=1) == every
    assert not set(drawn(rank=1)) & set(every)
