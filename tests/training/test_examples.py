from dataclasses import fields, replace
from random import Random

import numpy as np
import pytest

from oghf.data.labels import Label, Slot
from oghf.data.links.augment import random_view
from oghf.data.links.generated import generated_example
from oghf.data.pages.page import random_page
from oghf.geometry.turns import from_upright
from oghf.training.example_cache import cached, key_of
from oghf.training.true_tables import true_tables

SIZE = (500, 400)
SLOTS = [(0, 0, 1, 3), *((row, col, 1, 1) for row in (1, 2, 3) for col in range(3))]


def boxed(category, row, col, rowspan, colspan, **known):
    corners = np.array([[0, 0], [colspan, 0], [colspan, rowspan], [0, rowspan]]) + np.array([col, row])
    return Label(corners * (60.0, 20.0) + 10, category, **known)


def cells(header=False):
    return [boxed("cell", *slot, slot=Slot(*slot), header=header and slot[0] < 2) for slot in SLOTS]


def tracks(top=0):
    rows = [boxed("table row", top + row, 0, 1, 3) for row in range(4)]
    columns = [boxed("table column", top, col, 4, 1) for col in range(3)]
    return [boxed("table", top, 0, 4, 3), *rows, *columns, boxed("table spanning cell", top, 0, 1, 3)]


def slots(table):
    return sorted((cell.row, cell.col, cell.rowspan, cell.colspan) for cell in table.cells)


def crossed(label):
    if label.slot:
        return replace(label, slot=Slot(*np.take(label.slot, [1, 0, 3, 2]).tolist()))
    names = {"table row": "table column", "table column": "table row"}
    return replace(label, category=names.get(label.category, label.category))


@pytest.mark.parametrize("labels", [cells(), tracks()], ids=["cells", "rows and columns"])
@pytest.mark.parametrize(("turns", "down_the_picture"), [(0, 0), (1, 0), (1, 1), (2, 0), (3, 0), (3, 1)])
def test_labels_come_into_the_upright_frame_with_rows_along_the_text(labels, turns, down_the_picture):
    on_page = [replace(label, polygon=from_upright(label.polygon, turns, SIZE)) for label in labels]
    (table,) = true_tables(list(map(crossed, on_page)) if down_the_picture else on_page, False, turns, SIZE)
    assert slots(table) == SLOTS and table.box == pytest.approx((10, 10, 190, 90))


@pytest.mark.parametrize(("marked", "set_marks", "rows"), [(True, True, 2), (False, True, 0), (False, False, None)])
def test_header_rows_are_known_where_the_set_marks_them(marked, set_marks, rows):
    assert true_tables(cells(marked), set_marks)[0].header_rows == rows


def test_tables_of_each_kind_may_share_a_picture():
    labels = [*cells(), boxed("table", 0, 0, 4, 3), *tracks(5), *tracks(10), boxed("Table", 15, 0, 2, 3)]
    assert [slots(table) for table in true_tables(labels, False)] == [SLOTS, SLOTS, SLOTS, []]


@pytest.mark.parametrize("sighted", ["not at all", "without boxes", "wholly"])
def test_an_example_is_made_once_and_again_if_its_file_is_damaged(tmp_path, sighted):
    rng = np.random.default_rng(0)
    example = generated_example(rng, random_page(Random(0)))
    if sighted != "not at all":
        example = random_view(rng, example, False)
        boxes = example.sightings.ruled if sighted == "wholly" else None
        example = replace(example, sightings=example.sightings._replace(boxed=boxes))
    cached(tmp_path, "key", lambda: example)
    again = cached(tmp_path, "key", lambda: pytest.fail("made again"))
    first, second = (
        [e.truth, e.sightings, vars(e.rules), *(getattr(e.pieces, each.name) for each in fields(e.pieces))]
        for e in (example, again)
    )
    np.testing.assert_equal(second, first)
    (file,) = tmp_path.iterdir()
    for length in (1000, 0):
        file.write_bytes(file.read_bytes()[:length])
        assert cached(tmp_path, "key", lambda: example) is example


def test_the_key_follows_the_pixels_the_labels_and_the_recipe():
    image = np.zeros((4, 6, 3), np.uint8)
    calls = [(image, cells(), ""), (image + 1, cells(), ""), (image, cells(True), ""), (image, cells(), "flat")]
    assert len({key_of(*call) for call in calls}) == 4 and key_of(image.copy(), cells(), "") == key_of(*calls[0])
