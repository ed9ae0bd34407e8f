"""One page against its labels, and the figures of many pages together."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np
import shapely

from oghf.arrays import Array
from oghf.data.labels import Label, Slot
from oghf.document import Cell, Page
from oghf.errors import InputError
from oghf.geometry.polygons import shape_iou, to_shapes
from oghf.metrics.average_precision import IOU_THRESHOLDS, average_precision
from oghf.metrics.matching import Pairs, match_by_containment, match_by_overlap
from oghf.metrics.structure import Grid, as_labelled, neighbour_links, same_slots
from oghf.metrics.teds import grid_tree, similarity

Match = Literal["outline", "box", "text"]  # what a label is drawn around: the cell, its upright box, or its text

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
)


class Counts(NamedTuple):
    right: int = 0
    found: int = 0
    labelled: int = 0

    @property
    def f1(self) -> float:
        """1 where there was nothing to find, and nothing was found."""
        return 2 * self.right / (self.found + self.labelled) if self.found + self.labelled else 1.0


@dataclass(eq=False)
class Score:
    """What one page adds to the figures. A list stays empty where the labels cannot tell."""

    cells: Counts = field(default_factory=Counts)
    links: Counts = field(default_factory=Counts)
    confidences: Array | None = None  # (found cells,)
    hits: Array | None = None  # (IoU thresholds, found cells)
    exact_tables: list[bool] = field(default_factory=list)
    exact_text: list[bool] = field(default_factory=list)
    teds: list[float] = field(default_factory=list)
    teds_s: list[float] = field(default_factory=list)


def score_page(labels: Sequence[Label], page: Page, *, match: Match = "outline", with_teds: bool = False) -> Score:
    """Compare a page's cells with `labels`, which are all cells but for those of the category "table".

    Grids are compared only if every label has a slot.
    """
    if match not in get_args(Match):
        raise InputError(f"{match!r} is not a way to match cells; choose from {', '.join(get_args(Match))}")
    labels = [label for label in labels if not is_table(label.category)]
    cells, grids = _found_cells(page)
    shapes, true_shapes = to_shapes([cell.polygon for cell in cells]), to_shapes([label.polygon for label in labels])
    confidences = np.array([cell.score for cell in cells], dtype=np.float64)

    score, counted = Score(), grids
    if match == "text":
        pairs, filled = match_by_containment(shapes, true_shapes, confidences)
        # Such labels leave out empty cells. A table that holds no label at all is a false one, and counts in full.
        counted = [{cell: slot for cell, slot in grid.items() if cell in filled} or grid for grid in grids]
    else:
        iou = shape_iou(shapely.envelope(shapes) if match == "box" else shapes, true_shapes)
        matchings = match_by_overlap(iou, confidences, IOU_THRESHOLDS)
        score.confidences = confidences
        score.hits = np.array([np.isin(np.arange(len(cells)), list(pairs)) for pairs in matchings])
        pairs = matchings[0]
    score.cells = Counts(len(pairs), sum(map(len, counted)), len(labels))
    score.exact_text = _exact_text(cells, labels, pairs)

    true_grids = _labelled_grids(labels)
    if sum(map(len, true_grids)) == len(labels):
        score.links, score.exact_tables = _compare_grids([as_labelled(g, pairs) for g in counted], true_grids, match)
        if with_teds:
            partners = _pair_tables(grids, shapes, true_grids, true_shapes)
            for grid, true_grid in zip(partners, true_grids, strict=True):
                _add_teds(score, grid, cells, true_grid, labels)
    return score


def figures(scores: Iterable[Score]) -> dict[str, float]:
    """Return the figures of the pages together, in percent. One that the labels cannot give is left out."""
    scores = list(scores)
    cells = Counts(*map(sum, zip(*(score.cells for score in scores), strict=True)))
    links = Counts(*map(sum, zip(*(score.links for score in scores), strict=True)))
    shares = {}
    if cells.labelled:
        shares["cell_precision"] = cells.right / max(cells.found, 1)
        shares["cell_recall"] = cells.right / cells.labelled
    if scores:
        shares["cell_f1"] = cells.f1
    if cells.labelled and (ranked := [score for score in scores if score.hits is not None]):
        confidences = np.concatenate([np.asarray(score.confidences) for score in ranked])
        hits = np.concatenate([np.asarray(score.hits) for score in ranked], axis=1)
        precisions = [average_precision(confidences, row, cells.labelled) for row in hits]
        shares |= {"ap50": precisions[0], "ap50_95": sum(precisions) / len(precisions)}
    if links.labelled:
        shares["adjacency_f1"] = links.f1
    for name in ("exact_tables", "exact_text", "teds", "teds_s"):
        if values := [value for score in scores for value in getattr(score, name)]:
            shares[name] = sum(values) / len(values)
    return {name: 100 * share for name, share in shares.items()}


def is_table(category: str) -> bool:
    return category.casefold() == "table"


def _found_cells(page: Page) -> tuple[list[Cell], list[Grid]]:
    cells: list[Cell] = []
    grids: list[Grid] = []
    for table in (table for table in page.tables if table.cells):
        numbered = enumerate(table.cells, len(cells))
        grids.append({index: Slot(cell.row, cell.col, cell.rowspan, cell.colspan) for index, cell in numbered})
        cells += table.cells
    return cells, grids


def _labelled_grids(labels: Sequence[Label]) -> list[Grid]:
    grids: dict[int, dict[int, Slot]] = defaultdict(dict)
    for index, label in enumerate(labels):
        if label.slot:
            grids[label.table][index] = label.slot
    return list(grids.values())


def _words(text: str | None) -> list[str]:
    """Split a text without what a picture cannot show: the kind of a space, dash or quote, or a character's coding."""
    return unicodedata.normalize("NFKC", text or "").translate(_LOOK_ALIKES).split()


def _exact_text(cells: Sequence[Cell], labels: Sequence[Label], pairs: Pairs) -> list[bool]:
    read = {label: "".join(_words(cells[cell].text)) for cell, label in pairs.items()}
    texts = ("".join(_words(label.text)) for label in labels)
    return [read.get(index) == text for index, text in enumerate(texts) if text]


def _compare_grids(grids: Sequence[Grid], true_grids: Sequence[Grid], match: Match) -> tuple[Counts, list[bool]]:
    """Return the counts of links, and whether each labelled table is exact. Both sides use the labels' indices."""
    links, true_links = ({link for grid in side for link in neighbour_links(grid)} for side in (grids, true_grids))
    by_cells = {frozenset(grid): grid for grid in grids}
    exact = []
    for true_grid in true_grids:
        if (grid := by_cells.get(frozenset(true_grid))) is None:
            exact.append(False)
        elif match == "text":  # blank rows and columns are not labelled, so their numbers may differ
            exact.append(neighbour_links(grid) == neighbour_links(true_grid))
        else:
            exact.append(same_slots(grid, true_grid))
    return Counts(len(links & true_links), len(links), len(true_links)), exact


def _pair_tables(
    grids: Sequence[Grid], shapes: Array, true_grids: Sequence[Grid], true_shapes: Array
) -> list[Grid | None]:
    """Return the found table of each labelled one: one to one, the largest overlaps first."""
    hulls, true_hulls = (
        np.array([shapely.geometrycollections(cells[list(grid)]).convex_hull for grid in side], dtype=object)
        for side, cells in ((grids, shapes), (true_grids, true_shapes))
    )
    iou = shape_iou(true_hulls, hulls)
    pairs = match_by_overlap(iou, iou.max(axis=1, initial=0), [1e-9])[0]
    return [grids[pairs[index]] if index in pairs else None for index in range(len(true_grids))]


def _add_teds(score: Score, grid: Grid | None, cells: Sequence[Cell], true_grid: Grid, labels: Sequence[Label]) -> None:
    true_tree = grid_tree([(slot, " ".join(_words(labels[index].text))) for index, slot in true_grid.items()])
    tree = grid_tree([(slot, " ".join(_words(cells[index].text))) for index, slot in grid.items()]) if grid else None
    score.teds_s.append(similarity(tree, true_tree, structure_only=True) if tree else 0.0)
    if any(labels[index].text for index in true_grid):
        score.teds.append(similarity(tree, true_tree, structure_only=False) if tree else 0.0)
