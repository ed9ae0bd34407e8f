"""Gathers a page's evidence: from a PDF's own words and lines, and from the pixels wherever those do not tell all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from oghf.arrays import Array, Image, Points
from oghf.cells.drawn import drawn_cells
from oghf.cells.finder import CellFinder
from oghf.detection.detector import BoxDetector
from oghf.detection.structure import find_structure
from oghf.detection.tables import detected_tables
from oghf.document import Cell, Table
from oghf.geometry.boxes import areas, coverage
from oghf.geometry.centre_lines import mean_angle, straight_lines
from oghf.geometry.turns import boxes_to_upright, to_upright, upright_image
from oghf.grid.anchors import LIKELY_CELLS
from oghf.grid.tables import build_tables
from oghf.io.sources.pages import SourcePage
from oghf.io.sources.words import Word
from oghf.links.evidence import Evidence, Membership
from oghf.steering import Region
from oghf.text.detector import default_detector
from oghf.text.engine import TextEngine
from oghf.text.finder import find_pieces
from oghf.text.orientation import find_turns
from oghf.text.pieces import Pieces, Rules
from oghf.text.typed import phrases_of, typed_pieces, usual_turns

WEAKEST_BOX = 0.1  # the link network weighs a box by its score
UNRULED = 0.15  # of the pieces: with no more outside sure ruled cells, the table detector has nothing to add
SMALL_PICTURE = 30  # points: a PDF's picture that is no higher is a word in a font without meaning
TEXT_PAGE = 20  # words
BOXED = 0.3  # of a picture or of a detected table, which must lie in the other


class Models(NamedTuple):
    """Each is loaded when a page first needs it. None leaves that kind of evidence out."""

    finder: Callable[[], CellFinder] | None
    detector: Callable[[], BoxDetector]
    structure: Callable[[], BoxDetector] | None
    engine: Callable[[], TextEngine]  # tells which way up the text is


def gather(page: SourcePage, region: Region, models: Models, everywhere: bool = False) -> Evidence:
    """With `everywhere`, the `models` look at all of a PDF's page, and not just at its pictures."""
    area = np.array(region.box or (0, 0, *page.size), float)
    borders = np.reshape([(x, area[1], x, area[3]) for x in region.columns], (-1, 4))
    words = [word for word in page.words if _holds(area, np.array([word.box]))[0]]
    lines = _clipped(page.rules, area)
    phrases = phrases_of(words, np.vstack([lines, borders]))
    pictures = _clipped(page.pictures, area)
    small = _are_words(pictures, page)
    pictures, unread = (area[None], pictures[small]) if everywhere else (pictures[~small], pictures[small])
    if not everywhere and region.box is None and len(words) >= TEXT_PAGE:
        pictures = _without_figures(pictures, page, models)
    turns, seen = usual_turns(phrases) if phrases else None, None
    if len(pictures):
        crop = np.round(np.append(pictures[:, :2].min(axis=0), pictures[:, 2:].max(axis=0))).astype(int)
        seen = _from_pixels(page, crop, models, borders, turns, len(phrases))
        turns, lines = seen.turns, lines[~_holds(crop, lines)]
    typed = _typed(page, phrases, unread, lines, turns or 0, ruled=models.finder is not None)
    evidence = typed if seen is None else _combined(typed, seen)
    given = boxes_to_upright(borders, evidence.turns, page.size)
    return replace(evidence, columns=sorted(given[given[:, 0] == given[:, 2], 0].tolist()))


def _are_words(pictures: Array, page: SourcePage) -> Array:
    return pictures[:, 3] - pictures[:, 1] < SMALL_PICTURE * (page.pixels_per_point or 0) * bool(page.words)


def _without_figures(pictures: Array, page: SourcePage, models: Models) -> Array:
    """Most pictures among a page's own text are charts and photos, which are slow to read and pass for tables."""
    large = areas(pictures) > page.width * page.height / 2
    if large.all():
        return pictures
    boxes = np.reshape([table.box for table in detected_tables(models.detector(), page.image, WEAKEST_BOX)], (-1, 4))
    shared = np.maximum(coverage(pictures, boxes), coverage(boxes, pictures).T)
    return pictures[large | (shared > BOXED).any(axis=1)]


def _holds(area: Array, boxes: Array) -> Array:
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    return ((middles >= area[:2]) & (middles <= area[2:])).all(axis=1)


def _clipped(boxes: Array, area: Array) -> Array:
    boxes = np.hstack([np.maximum(boxes[:, :2], area[:2]), np.minimum(boxes[:, 2:], area[2:])])
    return boxes[(boxes[:, 2:] >= boxes[:, :2]).all(axis=1) & (boxes[:, 2:] >= boxes[:, :2] + 1).any(axis=1)]


def _typed(
    page: SourcePage, phrases: Sequence[list[Word]], unread: Array, lines: Array, turns: int, ruled: bool
) -> Evidence:
    left, top, right, bottom = boxes_to_upright(unread, turns, page.size).T
    middles = (top + bottom) / 2
    unknown = Pieces.of(
        straight_lines(np.column_stack([left, middles]), np.column_stack([right, middles])), np.maximum(bottom - top, 1)
    )
    pieces = Pieces.joined(typed_pieces(phrases, page.fills, turns, page.size), unknown)
    lines = boxes_to_upright(lines, turns, page.size)
    centre_lines, level = (
        straight_lines(lines[:, :2], lines[:, 2:]),
        lines[:, 2] - lines[:, 0] > lines[:, 3] - lines[:, 1],
    )
    tables = (
        build_tables(drawn_cells(lines, page.pixels_per_point))
        if ruled and page.pixels_per_point and len(lines)
        else []
    )
    written = set(Membership.of(pieces.centres, tables).table.tolist())  # a grid without a word is a figure's
    tables = [table for number, table in enumerate(tables) if number in written or not len(pieces)]
    return Evidence(pieces, Rules(centre_lines[level], centre_lines[~level]), tables, turns=turns)


def _from_pixels(
    page: SourcePage, crop: Array, models: Models, borders: Array, turns: int | None, typed: int
) -> Evidence:
    """The crop's own text settles the turns, unless the page has more `typed` pieces."""
    image = page.image[crop[1] : crop[3], crop[0] : crop[2]]
    cores, size = default_detector().find(image), (image.shape[1], image.shape[0])
    if turns is None or cores.count > 2 * typed:
        turns = find_turns(cores, image, models.engine)
    upright, origin = upright_image(image, turns), boxes_to_upright(crop[None], turns, page.size)[0, :2]
    cells = [
        Cell(to_upright(cell.polygon, turns, size), cell.score)
        for cell in (models.finder().find(image) if models.finder else [])
    ]
    ruled = build_tables(cells, upright)
    cuts = [cell.polygon for table in ruled for cell in table.cells if cell.score > LIKELY_CELLS]
    cuts += list(to_upright(borders.reshape(-1, 2, 2) - crop[:2], turns, size))
    pieces, rules = find_pieces(
        cores._replace(points=to_upright(cores.points, turns, size)), upright, cuts, _skew_of(ruled)
    )
    sure = [table for table in ruled if table.score >= LIKELY_CELLS]
    unruled = (Membership.of(pieces.centres, sure).table < 0).sum() > UNRULED * len(pieces)
    boxes = detected_tables(models.detector(), upright, WEAKEST_BOX) if unruled or not sure else None
    structure = _structures(models, upright, boxes or [], pieces)
    return Evidence(
        replace(pieces, lines=pieces.lines + origin),
        Rules(rules.level + origin, rules.upright + origin),
        _moved(ruled, origin),
        None if boxes is None else _moved(boxes, origin),
        _moved(structure, origin),
        turns,
    )


def _skew_of(tables: Sequence[Table]) -> float:
    """Return the angle of the rules, level and upright alike."""
    sides = [np.diff(cell.polygon, axis=0) for table in tables for cell in table.cells]
    x, y = np.concatenate([np.zeros((0, 2)), *sides]).T
    return mean_angle(2 * np.arctan2(y, x), np.hypot(x, y)) / 2


def _structures(models: Models, image: Image, boxes: Sequence[Table], pieces: Pieces) -> list[Table]:
    if models.structure is None or not len(pieces):
        return []
    sure = [table.box for table in boxes if table.score >= models.detector().inference.min_score]
    found = (
        find_structure(models.structure(), image, np.array(box), pieces.unit)
        for box in sure or [(0, 0, image.shape[1], image.shape[0])]
    )
    return [table for table in found if table]


def _moved(tables: Sequence[Table], by: Points) -> list[Table]:
    return [
        replace(
            table,
            cells=[replace(cell, polygon=cell.polygon + by) for cell in table.cells],
            box=tuple(table.box + np.tile(by, 2)),
        )
        for table in tables
    ]


def _combined(typed: Evidence, seen: Evidence) -> Evidence:
    """Where both tell of one place, the PDF's own words and lines count."""
    pieces = typed.pieces
    ends, halves = pieces.lines[:, [0, -1]], pieces.heights / 2
    boxes = shapely.box(ends[:, 0, 0], ends[:, 0, 1] - halves, ends[:, 1, 0], ends[:, 1, 1] + halves)
    doubled = shapely.STRtree(boxes).query(shapely.linestrings(seen.pieces.lines), "intersects")[0]
    fresh = seen.pieces.take(~np.isin(np.arange(len(seen.pieces)), doubled))
    drawn = shapely.union_all([shapely.box(*table.box) for table in typed.ruled])
    ruled = [table for table in seen.ruled if not drawn.contains(shapely.box(*table.box).centroid)]
    rules = Rules(
        *(
            np.concatenate(pair)
            for pair in ((typed.rules.level, seen.rules.level), (typed.rules.upright, seen.rules.upright))
        )
    )
    boxes_found = seen.boxes if len(fresh) >= len(pieces) or seen.boxes else None
    return Evidence(
        Pieces.joined(pieces, fresh), rules, [*typed.ruled, *ruled], boxes_found, seen.structure, seen.turns
    )
