"""The ink that no piece covers: rules, and lone digits, dashes and ticks."""

import cv2
import numpy as np

from oghf.arrays import Array
from oghf.geometry.centre_lines import NO_LINES, fit_lines, rotation, straight_lines
from oghf.text.pieces import Pieces, Rules
from oghf.text.strokes import Strokes

# Of the usual contrast of the text.
FAINTEST_RULE, FAINTEST_MARK, CLEAR_MARK, CLEAR_DASH = 0.12, 0.22, 0.5, 0.28
EDGE = 0.6  # the darkest of the ground round a mark, as a share of the lightest
GRAIN = 12  # of 255: anything fainter is the paper's own

# In heights of the text.
SHORTEST_RULE, THICKEST_RULE, LENGTH_A_DEGREE = 1.6, 0.6, 3.5
MARK_HEIGHTS, MARK_WIDTH = (0.36, 1.1), 4.0
DASH_WIDTHS, DASH_HEIGHT = (0.18, 1.2), 0.3
NEAR_TEXT = 1.5  # a mark lies no further outside the hull of the pieces


def leftovers(pieces: Pieces, strokes: Strokes, contrast: float) -> tuple[Pieces, Rules]:
    """`contrast` is that of the pieces' ink, in the maps of `strokes`, whose frame all is in."""
    light = bool(pieces.light.mean() > 0.5)
    ink = strokes.light if light else strokes.dark
    loose = (ink > max(FAINTEST_RULE * contrast, GRAIN)).view(np.uint8) & (1 - strokes.under(pieces, 0.7, 0.1))
    level, level_mask = _level_rules(loose, strokes.unit)
    upright, upright_mask = _level_rules(cv2.transpose(loose), strokes.unit)
    marks = _marks(ink, level_mask | cv2.transpose(upright_mask), pieces, strokes, contrast, light)
    return marks, Rules(level, upright[..., ::-1])


def _level_rules(loose: Array, unit: float) -> tuple[Array, Array]:
    """Return the centre lines of the long thin strokes that run across, and their mask."""
    along = np.ones((1, int(0.7 * unit) | 1), np.uint8)
    stretches = cv2.morphologyEx(cv2.dilate(loose, np.ones((5, 1), np.uint8)), cv2.MORPH_OPEN, along)
    components: tuple[Array, ...] = cv2.connectedComponentsWithStats(stretches)[1:3]
    labels, stats = components
    widths, areas = stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_AREA]
    kept = (widths > SHORTEST_RULE * unit) & (areas < (THICKEST_RULE * unit + 2) * widths)
    kept[0] = False
    if not kept.any():
        return NO_LINES, np.zeros_like(loose)
    mask = kept.view(np.uint8)[labels]
    ys, xs = np.nonzero(mask[:, ::3])
    owners = (np.cumsum(kept) - 1)[labels[ys, 3 * xs]]
    degrees = (widths[kept] / unit / LENGTH_A_DEGREE + 1).astype(int)
    return fit_lines(np.column_stack([3 * xs, ys]) + 0.5, owners, np.zeros(kept.sum()), degrees), mask


def _marks(ink: Array, ruled: Array, pieces: Pieces, strokes: Strokes, contrast: float, light: bool) -> Pieces:
    unit = strokes.unit
    strong = (ink > max(FAINTEST_MARK * contrast, GRAIN)).view(np.uint8) & (1 - ruled)
    free = strong & (1 - strokes.under(pieces, 0.85, 0.15))
    words = cv2.morphologyEx(free, cv2.MORPH_CLOSE, np.ones((1, int(0.4 * unit) | 1), np.uint8))
    stats = cv2.connectedComponentsWithStats(words)[2][1:]
    wide, tall = stats[:, 2] / unit, stats[:, 3] / unit
    dash = (wide > DASH_WIDTHS[0]) & (wide < DASH_WIDTHS[1]) & (tall < DASH_HEIGHT) & (wide > 1.3 * tall)
    letter = (tall > MARK_HEIGHTS[0]) & (tall < MARK_HEIGHTS[1]) & (wide < MARK_WIDTH)
    hull = cv2.convexHull(pieces.lines[:, [0, -1]].reshape(-1, 2).astype(np.float32))
    boxes, grounds, rim = [], [], max(round(0.2 * unit), 2)
    for (x, y, width, height, _), is_dash in zip(stats[dash | letter].tolist(), dash[dash | letter], strict=True):
        own, around = (
            np.s_[y : y + height, x : x + width],
            np.s_[max(y - rim, 0) : y + height + rim, max(x - rim, 0) : x + width + rim],
        )
        if ink[own].max() < (CLEAR_DASH if is_dash else CLEAR_MARK) * contrast:
            continue
        # A mark stands clear. The stub of a rule, the tail of a letter and the grain of a desk do not.
        if int(strong[around].sum()) - int(strong[own].sum()) > (
            0 if is_dash or width < 0.3 * unit else 0.5 * strong[own].sum()
        ):
            continue
        if (
            min(width, height) < 0.3 * unit
            and ruled[max(y - 2, 0) : y + height + 2, max(x - 2, 0) : x + width + 2].any()
        ):
            continue
        if (
            not light and strokes.paper[around].min() < EDGE * strokes.paper[around].max()
        ):  # the edge of the sheet, or of a fill
            continue
        centre = np.array([x + width / 2, y + height / 2])
        if cv2.pointPolygonTest(hull, centre.tolist(), measureDist=True) > -NEAR_TEXT * pieces.unit:
            boxes.append((*centre, width / 2))
            grounds.append(float(np.median(strokes.grey[around])) / 255)
    found = np.reshape(boxes, (-1, 3))
    halves, count = found[:, 2:] * rotation(pieces.angle)[:, 0], len(found)
    lines = straight_lines(found[:, :2] - halves, found[:, :2] + halves)
    return Pieces.of(lines, np.full(count, pieces.unit), ground=grounds, light=[light] * count, stray=[True] * count)
