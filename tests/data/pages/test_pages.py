"""Generated pages, and the views of them that the link network learns from."""

from random import Random

import numpy as np
import pytest

from oghf.data.links.augment import random_view
from oghf.data.links.example import RIGHT, TABLE, TOP, UNKNOWN
from oghf.data.links.generated import generated_example
from oghf.data.links.labelled import tables_of, truth_of
from oghf.data.pages import page
from oghf.data.pages.drawing import MARGIN, drawn, photographed
from oghf.geometry.centre_lines import lengths_of

PAGES = [(kind, seed) for kind in page.KINDS for seed in range(3)]


@pytest.mark.parametrize(("kind", "seed"), PAGES)
def test_every_slot_has_one_cell_and_every_run_lies_in_the_cell_that_it_names(kind, seed):
    sheet = page.random_page(Random(seed), kind)
    assert sheet.runs == page.random_page(Random(seed), kind).runs
    for table in sheet.tables:
        owners = np.zeros(table.shape, int)
        for cell in table.cells:
            owners[cell.row : cell.row + cell.rowspan, cell.col : cell.col + cell.colspan] += 1
        assert (owners == 1).all()
    example = generated_example(np.random.default_rng(0), sheet)
    by_place, own = truth_of(example.pieces, sheet.tables), example.truth[:, TABLE] >= 0
    assert np.array_equal(by_place[own], example.truth[own])


@pytest.mark.parametrize(("kind", "seed"), PAGES)
def test_a_view_has_sound_pieces_each_with_its_evidence_and_a_truth_that_the_page_has(kind, seed):
    rng = np.random.default_rng([seed, len(kind.__name__)])
    example = generated_example(rng, page.random_page(Random(seed), kind))
    lines, truth = example.pieces.lines.copy(), example.truth.copy()
    view = random_view(rng, example, measured=seed == 0)
    assert np.array_equal(example.pieces.lines, lines) and np.array_equal(example.truth, truth)
    assert {len(view.truth), *(len(seen.table) for seen in view.sightings if seen)} == {len(view.pieces)}
    assert (view.pieces.heights > 0).all() and (lengths_of(view.pieces.lines) > 0).all()
    placed = view.truth[view.truth[:, TOP] != UNKNOWN]
    assert set(map(tuple, placed)) <= set(map(tuple, truth))
    assert len(placed) >= 0.7 * (truth[:, TOP] != UNKNOWN).sum()


def test_a_drawn_page_has_ink_under_every_run_and_labels_that_give_its_grid_when_photographed_too():
    sheet = page.random_page(Random(1), page.receipt)
    image, labels = drawn(sheet, 10)
    example = generated_example(np.random.default_rng(0), sheet)
    for left, top, right, bottom in ((example.pieces.lines[:, [0, -1]] + MARGIN) * 10).reshape(-1, 4).astype(int):
        assert np.ptp(image[top - 3 : bottom + 4, left : right + 1]) > 60
    photo, moved = photographed(np.random.default_rng(0), image, labels, ["curl"], 10)
    assert [label.slot for label in moved] == [label.slot for label in labels] and photo.shape != image.shape
    assert [table.shape for table in tables_of(moved)] == [tuple(example.truth[:, RIGHT - 1 : RIGHT + 1].max(axis=0))]
