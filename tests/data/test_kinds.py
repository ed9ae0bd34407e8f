from collections import Counter
from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely

from oghf.cli import main
from oghf.data import occluders
from oghf.data.formats import read_labels
from oghf.data.generate import Examples, Recipe
from oghf.data.kinds import KINDS
from oghf.data.labels import Label, Slot
from oghf.data.moire import through_a_screen
from oghf.data.render import notebooks, tinted
from oghf.data.render.layout import grid_layout, random_layout
from oghf.data.render.paint import WHITE, blank
from oghf.data.render.photos import installed_photos, photos_in, random_crop
from oghf.data.scenes import Scene
from oghf.data.visibility import borders_show, edge_contrasts
from oghf.data.warps import Chain, random_slant, random_wrap
from oghf.errors import InputError


def square(left, top, side):
    return Label(np.array([[0, 0], [side, 0], [side, side], [0, side]], np.float32) + np.array([left, top]))


def white_scene(labels):
    return Scene(blank(200, 200, WHITE), labels, Chain([]), 1.0, (100, 200), flat=False)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("document", "negative")])
def test_a_kinds_cells_lie_in_the_frame_and_do_not_overlap(kind):
    examples = Examples(Recipe(size=320, kind=kind))
    for index in range(4):
        image, labels = examples.make("train", index)
        shapes = shapely.make_valid([shapely.Polygon(label.polygon) for label in labels])
        union = shapely.union_all(shapes)
        assert image.dtype == np.uint8 and max(image.shape) == 320 and len(labels) >= 2
        assert shapely.box(0, 0, image.shape[1], image.shape[0]).covers(union)
        assert union.area > 0.98 * shapely.area(shapes).sum()


@pytest.mark.parametrize("kind", ["screen", "form", "package", "fills", "drawn"])
def test_labels_lie_on_the_borders_that_were_drawn(kind):
    on_borders, beside = [], []
    for seed in range(6):
        subjects = KINDS[kind].subjects
        sheet, labels = subjects[seed % len(subjects)].draw(np.random.default_rng(seed), ())
        if labels:
            on_borders += edge_contrasts(sheet, labels).tolist()
            beside += edge_contrasts(sheet, [replace(label, polygon=label.polygon + 6) for label in labels]).tolist()
    assert np.quantile(on_borders, 0.15) >= 12  # some sides are open, and some rules worn
    assert np.median(on_borders) > 3 * np.median(beside)


def test_negatives_have_no_cells():
    for subject in KINDS["negative"].subjects:
        sheet, labels = subject.draw(np.random.default_rng(0), ())
        assert labels == [] and sheet.std() > 2


def test_the_mix_has_its_shares_and_each_picture_knows_its_kind():
    examples = Examples(Recipe(size=128))
    kinds = [examples.kind("train", index) for index in range(1000)]
    assert set(kinds) == set(KINDS) and 340 < Counter(kinds)["document"] < 440
    index = kinds.index("screen")
    alone = Examples(Recipe(size=128, kind="screen"))
    assert np.array_equal(examples.make("train", index)[0], alone.make("train", index)[0])


@pytest.mark.parametrize("sampler", [random_slant, random_wrap])
def test_slants_and_wraps_are_inverted(sampler):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        warp, points = sampler(rng, 700, 500), rng.uniform(-20, (720, 520), (200, 2))
        assert np.abs(warp.inverse(warp.forward(points)) - points).max() < 0.01


def test_fills_that_no_rule_parts_differ():
    for seed in range(30):
        layout = random_layout(np.random.default_rng(seed), (0, 0, 400, 300))
        fills = tinted._told_apart(layout, [(200, 220, 240)] * len(layout.slots), [WHITE], False, False)
        colours = np.array([*fills, WHITE])
        for owners in (layout.owners(), layout.owners().T):
            steps = np.abs(colours[owners[1:]] - colours[owners[:-1]]).max(axis=2)
            assert (steps[owners[1:] != owners[:-1]] >= tinted.MIN_STEP).all()


def test_bare_rows_lie_between_tinted_ones():
    tint, layout = (200, 220, 240), grid_layout((0, 0, 200, 300), np.ones(2), np.ones(8), [Slot(3, 0, 2, 1)])
    fills = tinted._striped_with_paper(layout, [tint] * len(layout.slots), WHITE)
    assert {slot.row for slot, fill in zip(layout.slots, fills, strict=True) if fill == WHITE} == {2, 6}


def test_most_drawn_tables_follow_the_papers_lines():
    layouts = [notebooks._drawn_layout(np.random.default_rng(seed), 900, 600, 23) for seed in range(40)]
    assert 20 < sum(not (np.append(layout.xs, layout.ys) % 23).any() for layout in layouts) < 40


def test_a_covered_cell_keeps_its_outline_until_it_is_hidden(monkeypatch):
    def left_half(rng, layer, target, size):
        layer[:, :100] = (90, 60, 40, 255)

    for name in ("_hand", "_pen", "_cable", "_trinket"):
        monkeypatch.setattr(occluders, name, left_half)
    hidden, halved, clear = square(20, 20, 40), square(80, 20, 40), square(140, 20, 40)
    scene = occluders.partly_covered(np.random.default_rng(0), white_scene([hidden, halved, clear]))
    assert scene.labels == [halved, clear]
    assert scene.image[40, 40].max() < 100 and scene.image[40, 170].min() == 255


def test_moire_stays_on_the_screen():
    image = through_a_screen(np.random.default_rng(0), white_scene([])).image
    assert image[:, :100].std() > 1 and (image[:, 100:] == 255).all()


def test_specks_beside_a_border_do_not_pass_for_a_rule():
    image, labels = blank(100, 100, WHITE), [square(20.5, 20.5, 60)]
    image[::4, ::4] = 0
    assert not borders_show(image, labels)
    assert borders_show(cv2.rectangle(image, (20, 20), (80, 80), (230, 230, 230)), labels)


def test_photographs_are_optional_and_come_from_a_folder(tmp_path):
    assert installed_photos() == ()  # the tests leave the machine's own files out
    with pytest.raises(InputError, match="not a folder of photographs"):
        photos_in(tmp_path)
    cv2.imwrite(str(tmp_path / "lawn.png"), blank(30, 20, (0, 200, 0)))
    assert (random_crop(np.random.default_rng(0), 50, 70, photos_in(tmp_path)) == (0, 200, 0)).all()
    (tmp_path / "torn.jpg").write_text("no picture")
    with pytest.raises(InputError, match=r"torn\.jpg"):
        random_crop(np.random.default_rng(0), 50, 70, (tmp_path / "torn.jpg",))


def test_the_command_renders_one_kind(tmp_path):
    assert main(["generate", "--out", str(tmp_path), "--kind", "negative", "--count", "2", "--size", "128"]) == 0
    assert [image.labels for image in read_labels(tmp_path)] == [[], [], []]
    with pytest.raises(SystemExit, match="2"):
        main(["generate", "--out", str(tmp_path), "--kind", "teapot"])
