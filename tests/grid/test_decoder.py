"""The decoder by itself: the links are true ones, or random ones, and no network runs."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
import shapely

from oghf.data.links.example import CAPTION, TABLE, TOP
from oghf.data.links.generated import generated_example
from oghf.data.pages import page, tables
from oghf.data.pages.sheet import Font, Sheet
from oghf.data.pages.typeset import Contents, Entry, Style, typeset
from oghf.data.warps import Wave
from oghf.geometry.polygons import to_shapes
from oghf.grid.decoder import decode
from oghf.links.evidence import Evidence, slots_of
from oghf.links.network import IN_TABLE, NO_LINKS, SAME_CELL, SAME_ROW, SAME_TABLE, Links
from oghf.text.pieces import NO_PIECES, Rules
from oghf.training.loss import targets_of

EM, SURE = 16, 6.0
STOCK = [["Part", "Bin", "Count"], ["Bolts", "A4", "120"], ["Wing nuts", "B1", "36"], ["Washers", "C7", "900"]]


def sheet_of(rows, ruling="none"):
    entries = [Entry(row, col, text) for row, texts in enumerate(rows) for col, text in enumerate(texts)]
    style = Style(Font(0), ruling, 0.8, 0.3, 1.25, False, 0, 0, None, None, None)
    return typeset(Random(0), Contents(entries, [0] * len(rows[0])), style, 60)


def evidence_of(sheet, ruled=(), move=lambda points: points):
    """Return the evidence, with `ruled` as the tables that the cell model found, and the truth of its pieces."""
    example = generated_example(np.random.default_rng(0), sheet)

    def placed(points):
        return move(points.reshape(-1, 2) * EM).reshape(points.shape)

    pieces = replace(example.pieces, lines=placed(example.pieces.lines), heights=example.pieces.heights * EM)
    found = [
        replace(t, cells=[replace(c, polygon=placed(c.polygon)) for c in t.cells], header_rows=None) for t in ruled
    ]
    return Evidence(pieces, Rules(placed(example.rules.level), placed(example.rules.upright)), found), example.truth


def links_of(evidence, truth):
    targets, (first, second) = targets_of(truth), np.triu_indices(len(truth), 1)
    pairs = targets.pairs.numpy() * targets.pairs.numpy()[..., [SAME_TABLE]]
    pieces, pairs = (SURE * (2 * each - 1) for each in (targets.pieces.numpy(), pairs[first, second]))
    return Links(pieces, first, second, pairs, evidence.pieces.centres / evidence.pieces.unit)


def decoded(sheet, ruled=(), **options):
    evidence, truth = evidence_of(sheet, ruled)
    return decode(replace(evidence, **options), links_of(evidence, truth))


def texts(grid, sheet):
    rows = np.full(grid.table.shape, None)
    for cell, own in zip(grid.table.cells, grid.contents, strict=True):
        rows[cell.row, cell.col] = "\n".join(sheet.runs[index].text for index in sorted(own))
    return rows.tolist()


def assert_well_formed(grids):
    for grid in grids:
        owners = np.zeros(grid.table.shape, int)
        for cell in grid.table.cells:
            owners[cell.row : cell.row + cell.rowspan, cell.col : cell.col + cell.colspan] += 1
            assert len(cell.polygon) > 2 and np.isfinite(cell.polygon).all() and 0 <= cell.score <= 1
        assert (owners == 1).all() and (grid.table.header_rows or 0) < len(owners)
    used = [piece for grid in grids for own in (*grid.contents, grid.caption) for piece in own]
    assert len(used) == len(set(used))


@pytest.mark.parametrize("bent", [False, True], ids=["flat", "bent"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [tables.report, tables.register, tables.statement, tables.nutrition, tables.timetable])
def test_true_links_give_a_generated_table_its_true_grid(kind, seed, bent):
    sheet = page.table(Random(seed), Font(seed), 60, kind)
    evidence, truth = evidence_of(sheet, move=Wave(18, 500).forward if bent else np.asarray)
    (grid,) = grids = decode(evidence, links_of(evidence, truth))
    assert_well_formed(grids)
    assert (grid.table.shape, grid.table.header_rows) == (sheet.tables[0].shape, sheet.tables[0].header_rows)
    assert sum(map(len, grid.contents)) == len(truth)
    for cell, own in zip(grid.table.cells, grid.contents, strict=True):
        assert (truth[own, TOP : TOP + 4] == slots_of(cell)).all()
        astray = shapely.distance(to_shapes([cell.polygon])[0], shapely.points(evidence.pieces.centres[own]))
        assert (astray <= bent * EM / 2).all()  # text alone does not show exactly how a bent column leans


@pytest.mark.parametrize("seed", range(6))
def test_true_links_find_a_generated_page_s_tables_and_leave_the_rest(seed):
    evidence, truth = evidence_of(page.random_page(Random(seed), [page.article, page.invoice][seed % 2]))
    found = sorted(sorted(np.concatenate(grid.contents)) for grid in decode(evidence, links_of(evidence, truth)))
    assert found == [np.flatnonzero(truth[:, TABLE] == n).tolist() for n in range(truth[:, TABLE].max() + 1)]


def random_case(seed):
    """A table of any kind, perhaps with ruled cells, and links that are anything from nearly true to pure noise."""
    rng, chance = np.random.default_rng(seed), Random(seed)
    sheet = page.table(chance, Font(0), 50, chance.choice([tables.report, tables.form, tables.line_items]))
    score = chance.choice([0.5, 0.75, 0.95, 1])
    evidence, truth = evidence_of(sheet, [replace(sheet.tables[0], score=score)] * (seed % 2))
    links, kept, noise = links_of(evidence, truth), chance.choice([0, 0.3, 1]), chance.choice([1, 4, 12])
    pieces, pairs = (
        kept * each + rng.normal(rng.normal(0, 2, each.shape[1]), noise, each.shape)
        for each in (links.pieces, links.pairs)
    )
    pieces[:, IN_TABLE] += 3
    return evidence, links._replace(pieces=pieces, pairs=pairs), truth


@pytest.mark.parametrize("seed", range(40))
def test_whatever_the_links_every_slot_has_one_cell_and_no_piece_two(seed):
    evidence, links, _ = random_case(seed)
    if seed % 5 == 0:
        evidence = replace(evidence, columns=np.quantile(evidence.pieces.centres[:, 0], [0.3, 0.7]).tolist())
    grids = decode(evidence, links, one_table=seed % 3 == 0)
    assert_well_formed(grids)
    assert grids or seed % 3


@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_whatever_the_links_no_cell_crosses_a_sure_rule(seed):
    evidence, links, truth = random_case(seed)
    evidence = replace(evidence, ruled=[replace(evidence.ruled[0], score=0.95)])
    (grid,) = decode(evidence, links)
    assert sum(map(len, grid.contents)) == len(truth)
    assert all(len(np.unique(truth[own, TOP : TOP + 2], axis=0)) <= 1 for own in grid.contents)


def test_a_paragraph_stays_one_cell_even_if_the_links_part_its_lines():
    rows = [*STOCK[:2], ["Wing nuts\nof brass, for\nthe outer frame", "B1", "36"], STOCK[3]]
    sheet = sheet_of(rows, "grid")
    evidence, truth = evidence_of(sheet, sheet.tables)
    links = links_of(evidence, truth)
    links.pairs[np.ix_(links.pairs[:, SAME_CELL] > 0, [SAME_ROW, SAME_CELL])] = -SURE
    (grid,) = decode(evidence, links)
    assert texts(grid, sheet) == rows and grid.ruled


def test_ruled_cells_that_hold_whole_columns_are_divided_into_rows_within_their_rules():
    sheet = sheet_of(STOCK, "columns")
    tall = sheet_of([STOCK[0], ["\n".join(column) for column in zip(*STOCK[1:], strict=True)]]).tables[0]
    for cell in tall.cells[3:]:
        cell.polygon[2:, 1] = sheet.height
    (grid,) = decoded(sheet, [tall])
    assert texts(grid, sheet) == STOCK and not grid.ruled
    assert grid.table.box == pytest.approx(np.multiply(sheet.tables[0].box, EM), abs=0.5)


def test_a_ruled_table_needs_no_text():
    (blank,) = sheet_of([[""] * 3] * 4, "grid").tables
    (grid,) = decode(Evidence(NO_PIECES, ruled=[blank]), NO_LINKS)
    assert list(map(slots_of, grid.table.cells)) == list(map(slots_of, blank.cells))
    assert decode(Evidence(NO_PIECES), NO_LINKS) == decode(Evidence(NO_PIECES), NO_LINKS, one_table=True) == []


def test_a_caption_goes_to_the_nearest_table_and_a_far_one_to_none():
    sheet = Sheet(30)
    for name, gap in (("Table 1", 0.5), ("Table 2", 0.5), ("Figure 1", None)):
        sheet.write(name, 0, 30, sheet.height + (3 if gap else 20), Font(0))
        sheet.runs[-1] = sheet.runs[-1]._replace(caption=True)
        if gap:
            sheet.append(sheet_of(STOCK), gap)
    assert evidence_of(sheet)[1][:, CAPTION].sum() == 3
    grids = sorted(decoded(sheet), key=lambda grid: grid.table.box[1])
    assert [[sheet.runs[index].text for index in grid.caption] for grid in grids] == [["Table 1"], ["Table 2"]]


@pytest.mark.parametrize("ruling", ["none", "grid"])
def test_given_columns_outrank_links_and_rules(ruling):
    sheet = sheet_of(STOCK, ruling)
    border = sheet.tables[0].cells[2].polygon[0, 0] * EM + 3
    (grid,) = decoded(sheet, sheet.tables * (ruling == "grid"), columns=[border])
    assert texts(grid, sheet) == [[f"{part}\n{place}", count] for part, place, count in STOCK]
    assert [cell.polygon[:, 0].max() for cell in grid.table.cells[::2]] == pytest.approx([border] * 4, abs=0.5)


def test_an_area_is_a_table_even_where_the_links_see_none():
    sheet = sheet_of(STOCK)
    evidence, truth = evidence_of(sheet)
    links = links_of(evidence, truth)
    links.pieces[:, IN_TABLE] = links.pairs[:, SAME_TABLE] = -SURE
    assert decode(evidence, links) == []
    assert [texts(grid, sheet) for grid in decode(evidence, links, one_table=True)] == [STOCK]


def test_the_blank_stripes_of_a_long_sheet_are_rows_of_cells():
    sheet = sheet_of([["Task", "Hours", "Date", "Owner", "Status", "Notes"], *[[""] * 6] * 11], "grid")
    (table,) = sheet.tables
    rows = [[cell for cell in table.cells if cell.row == row] for row in range(12)]
    for row in rows[2::2]:  # white rules do not show on white
        row[:] = [
            replace(
                row[0], colspan=6, polygon=np.vstack([row[0].polygon[:1], row[-1].polygon[1:3], row[0].polygon[3:]])
            )
        ]
    evidence, truth = evidence_of(sheet, [replace(table, cells=[cell for row in rows for cell in row])])
    (grid,) = decode(evidence, links_of(evidence, truth))
    assert grid.table.shape == (12, 6) and len(grid.table.cells) == 72
