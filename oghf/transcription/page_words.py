"""Puts a PDF's own words into cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from oghf.document import Table
from oghf.grid.outlines import clean_outline
from oghf.io.sources.scripts import has_right_to_left, logical_order, with_brackets_facing
from oghf.io.sources.words import Word

TOUCHING = 0.08  # of a line's height: words nearer than this have no space between them
_OUTER_PUNCTUATION = re.compile(r"(^[,.:;!?()]|[,.:;!?()]$)")


def words_by_cell(table: Table, words: Sequence[Word]) -> dict[int, list[Word]]:
    """Return the words whose middles lie in each cell, by the cell's index. A word goes to one cell at most."""
    words = [word for word in words if word.text.strip()]
    if not words:
        return {}
    outlines = [clean_outline(cell.polygon) for cell in table.cells]
    shapes = [shapely.Polygon(outline) for outline in outlines]
    middles = shapely.points(np.array([word.box for word in words], float).reshape(-1, 2, 2).mean(axis=1))
    owners = dict(shapely.STRtree(shapes).query(middles, predicate="intersects").T.tolist())
    found = defaultdict(list)
    for word, cell in sorted(owners.items()):
        found[cell].append(words[word])
    return dict(found)


def usual_turns(words: Sequence[Word]) -> int:
    letters: Counter[int] = Counter()
    for word in words:
        letters[word.turns % 4] += len(word.text)
    return letters.most_common(1)[0][0]


def join_words(words: Sequence[Word]) -> str:
    """Return the words in reading order, with a line break between lines."""
    if len(words) < 2:
        return _line_of([word.text for word in words])
    boxes = np.array([word.box for word in words], float)
    for _ in range(usual_turns(words)):
        boxes = boxes[:, [1, 2, 3, 0]] * (1, -1, 1, -1)
    left, top, right, bottom = boxes.T.tolist()
    lines: list[list[int]] = []
    # The tallest word of a line comes first and stands for it, so that superscripts and commas join it.
    for word in np.argsort(boxes[:, 1] - boxes[:, 3], kind="stable").tolist():
        shared = [min(bottom[word], bottom[line[0]]) - max(top[word], top[line[0]]) for line in lines]
        if lines and max(shared) >= 0.45 * (bottom[word] - top[word]):
            lines[shared.index(max(shared))].append(word)
        else:
            lines.append([word])
    texts = []
    for line in sorted(lines, key=lambda line: top[line[0]]):
        space, units, end = TOUCHING * (bottom[line[0]] - top[line[0]]), [], np.inf
        for word in sorted(line, key=left.__getitem__):
            units += [" "] * (left[word] - end > space) + [words[word].text]
            end = right[word]
        texts.append(_line_of(units))
    return "\n".join(texts)


def _line_of(units: list[str]) -> str:
    """Join words and spaces that stand from left to right."""
    if not has_right_to_left(text := "".join(units)):
        return text.strip()
    # The comma or bracket beside a number or a Latin word goes with the line's direction.
    parts = ([unit] if has_right_to_left(unit) else _OUTER_PUNCTUATION.split(unit) for unit in units)
    units = [part for some in parts for part in some if part]
    return with_brackets_facing("".join(units[index] for index in logical_order(units)).strip())
