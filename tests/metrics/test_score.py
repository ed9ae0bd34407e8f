from dataclasses import replace

import numpy as np
import pytest

from oghf.data.labels import Label, Slot
from oghf.document import Cell, Page, Table
from oghf.errors import InputError
from oghf.metrics import figures, score_page
from oghf.metrics.structure import neighbour_links

# A title over two rows of two cells: 6 links, and 8 nodes below the root.
SLOTS = [Slot(0, 0, 1, 2), Slot(1, 0), Slot(1, 1), Slot(2, 0), Slot(2, 1)]


def outline(slot, inset=0):
    left, top = 40 * slot.col + inset, 20 * slot.row + inset
    right, bottom = 40 * (slot.col + slot.colspan) - inset, 20 * (slot.row + slot.rowspan) - inset
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], dtype=float)


def labels_at(slots, inset=0):
    return [Label(outline(slot, inset), slot=slot, text=f"{slot.row}{slot.col}") for slot in slots]


def cells_at(slots):
    return [Cell(outline(slot), 1.0, *slot, text=f"{slot.row}{slot.col}") for slot in slots]


def scored(labels, *tables, match="outline"):
    page = Page(400, 400, [Table(cells, (0, 0, 1, 1)) for cells in tables])
    return score_page(labels, page, match=match, with_teds=True)


def check(score, **expected):
    found = figures([score])
    assert {name: found[name] for name in expected} == pytest.approx({k: 100 * v for k, v in expected.items()})


def test_nothing_at_all():
    assert figures([]) == {}
    assert figures([scored([], [])]) == {"cell_f1": 100}
    assert figures([scored([], cells_at(SLOTS))]) == {"cell_f1": 0}


@pytest.mark.parametrize(("match", "count"), [("outline", 10), ("box", 10), ("text", 8)])
def test_every_figure_runs_from_0_to_100(match, count):
    labels = [*labels_at(SLOTS), Label(outline(Slot(0, 0, 3, 2)), "table")]
    assert list(figures([scored(labels, match=match)]).values()) == [0] * count
    assert list(figures([scored(labels, cells_at(SLOTS)[::-1], match=match)]).values()) == [100] * count


def test_a_spanning_cell_has_one_link_a_neighbour_and_gaps_are_crossed():
    grid = {0: Slot(0, 0, 2, 1), 1: Slot(0, 1, 2, 1), 2: Slot(0, 2), 3: Slot(1, 4), 4: Slot(3, 0)}
    assert neighbour_links(grid) == {(0, 1, "right"), (1, 2, "right"), (1, 3, "right"), (0, 4, "below")}


def test_a_missed_cell():
    score = scored(labels_at(SLOTS), cells_at(SLOTS[:-1]))
    check(score, cell_precision=1, cell_recall=0.8, adjacency_f1=0.8, exact_tables=0, exact_text=0.8, teds=7 / 8)


def test_a_doubled_cell_is_matched_once():
    check(scored(labels_at(SLOTS), cells_at(SLOTS + SLOTS[-1:])), cell_precision=5 / 6, cell_recall=1, exact_tables=0)


def test_right_outlines_in_a_wrong_grid():
    cells = cells_at(SLOTS)
    cells[0].colspan = 1
    # For TEDS, one cell changes its span and an empty one appears.
    check(scored(labels_at(SLOTS), cells), cell_f1=1, adjacency_f1=10 / 11, exact_tables=0, teds_s=7 / 9)


def test_a_grid_may_count_from_one():
    labels = [replace(label, slot=label.slot._replace(row=label.slot.row + 1)) for label in labels_at(SLOTS)]
    check(scored(labels, cells_at(SLOTS)), exact_tables=1, teds=1)


def test_a_table_split_in_two_and_two_joined_in_one():
    split = scored(labels_at(SLOTS), cells_at(SLOTS[:3]), cells_at(SLOTS[3:]))
    check(split, cell_f1=1, adjacency_f1=0.8, exact_tables=0, teds=5 / 8)
    labels = [replace(label, table=int(label.slot.row == 2)) for label in labels_at(SLOTS)]
    check(scored(labels, cells_at(SLOTS)), cell_f1=1, adjacency_f1=0.8, exact_tables=0, teds=(5 / 8 + 0) / 2)


def test_a_false_table_costs_precision_and_links_even_on_a_page_without_labels():
    found = figures([scored(labels_at(SLOTS), cells_at(SLOTS)), scored([], cells_at(SLOTS))])
    assert [found[name] for name in ("cell_precision", "adjacency_f1", "exact_tables")] == pytest.approx(
        [50, 200 / 3, 100]
    )


def test_a_page_without_grid_labels_adds_nothing_to_the_grid_figures():
    bare = [Label(label.polygon) for label in labels_at(SLOTS)]
    found = figures([scored(labels_at(SLOTS), cells_at(SLOTS)), scored(bare, cells_at(SLOTS))])
    assert set(found.values()) == {100}


def test_a_slanted_cell_matches_its_upright_box_only_when_asked():
    slanted = [Cell(np.array([[0.0, 0], [40, 15], [40, 20], [0, 5]]))]
    check(scored(labels_at([Slot(0, 0)]), slanted), cell_f1=0)
    check(scored(labels_at([Slot(0, 0)]), slanted, match="box"), cell_f1=1, ap50_95=1)


def test_labels_around_text_leave_out_empty_cells_but_not_merged_or_false_ones():
    texts = labels_at(SLOTS[:2] + SLOTS[3:], inset=7)
    check(scored(texts, cells_at(SLOTS), match="text"), cell_f1=1, adjacency_f1=1, exact_tables=1, teds_s=1)
    merged = cells_at([*SLOTS[:3], Slot(2, 0, 1, 2)])
    check(scored(texts, merged, match="text"), cell_precision=2 / 3, cell_recall=2 / 4, exact_tables=0)
    check(scored(texts, cells_at(SLOTS), cells_at([Slot(9, 0)]), match="text"), cell_precision=4 / 5, exact_tables=1)


@pytest.mark.parametrize(
    ("true", "read", "exact"),
    [
        ("to air\nkg/year", "to air kg / year", 1),
        ("\u22125 \u201ce\u0301\u201d １", '-5 "\u00e9" 1', 1),
        ("007", "7", 0),
        ("1,234", "1.234", 0),
        ("Total", "total", 0),
        ("-", None, 0),
    ],
)
def test_exact_text_forgives_only_what_a_picture_cannot_show(true, read, exact):
    polygon = outline(Slot(0, 0))
    check(scored([Label(polygon, text=true)], [Cell(polygon, text=read)]), exact_text=exact)


def test_an_unknown_way_to_match_is_refused():
    with pytest.raises(InputError, match="outline, box, text"):
        scored([], match="polygon")
