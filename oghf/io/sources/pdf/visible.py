"""Which glyphs a page shows. Geometry clears nearly all; for the rest, the page is drawn with and without them."""

import math
from contextlib import closing

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from oghf.arrays import Array
from oghf.io.sources.pdf import calls
from oghf.io.sources.pdf.boxes import as_boxes, grown, meeting, middles, shares_inside, sizes
from oghf.io.sources.pdf.glyphs import Glyphs
from oghf.io.sources.pdf.layers import Layers
from oghf.io.sources.pdf.objects import Frame, PageObject

FAINTEST = 22  # levels of 255: text of less contrast is not seen
_CLEAR = 48  # text of more contrast needs no second look
_SMALLEST_EM = 1.0  # points
_MOST_ROUNDS = 4  # of drawing, for texts that lie on top of each other


def find_tracings(glyphs: Glyphs, outlines: Layers) -> Array:
    """Return the orders of paths that draw glyphs, and give the glyphs their colours.

    Some programs draw text as outlines, and hide the real text beneath them.
    """
    shape, glyph = meeting(middles(outlines.boxes), glyphs.ink)
    boxes, ink = outlines.boxes[shape], glyphs.ink[glyph]
    within = shares_inside(boxes, grown(ink, 0.1 * glyphs.em[glyph, None])).min(axis=1) > 0.8
    alike = within & (shares_inside(ink, boxes).min(axis=1) > 0.7)
    count = outlines.order.max(initial=0) + 1
    traced = np.bincount(outlines.order[np.unique(shape[within])], minlength=count)
    mostly = np.flatnonzero(traced > 0.6 * np.bincount(outlines.order, minlength=count))
    tracings = np.intersect1d(mostly, outlines.order[shape[alike]])
    drawn = np.isin(outlines.order[shape], tracings)
    glyphs.colour[glyph[drawn]] = outlines.colour[shape[drawn]]
    return tracings


def shown_glyphs(
    page: pdfium.PdfPage, frame: Frame, objects: list[PageObject], glyphs: Glyphs, copies: Array, areas: Layers
) -> Array:
    """Return a mask. `copies` are the objects that may show a glyph where it does not, and are judged with it."""
    owners, owner = np.unique(glyphs.owner, return_inverse=True)
    settings = [objects[order].setting for order in owners.tolist()]
    inside = shares_inside(glyphs.ink, as_boxes([setting.clip for setting in settings])[owner]).min(axis=1) > 0.5
    painted = ~np.isnan(glyphs.colour[:, 0])
    places = as_boxes([objects[order].box for order in copies.tolist()])
    first, copy = meeting(glyphs.ink, places)
    alike = shares_inside(glyphs.ink[first], grown(places[copy], frame.scale)).min(axis=1) > 0.6
    alike &= sizes(places[copy]).min(axis=1) > 0
    first, copy = first[alike], copies[copy[alike]]
    copied = np.isin(np.arange(len(glyphs)), first)
    traced = np.isin(np.arange(len(glyphs)), first[[objects[order].kind == raw.FPDF_PAGEOBJ_PATH for order in copy]])
    on_page = shares_inside(glyphs.ink, as_boxes(frame.box)).min(axis=1) > 0.5
    shown = ((inside & painted) | (copied & on_page)) & (glyphs.em >= _SMALLEST_EM * frame.scale)

    glyph, area = areas.above(glyphs.ink, glyphs.owner)
    covered = np.bincount(glyph, shares_inside(glyphs.ink[glyph], areas.boxes[area]).prod(axis=1), len(glyphs)) > 0.3
    partly = covered | ~inside
    faint = areas.contrasts(middles(glyphs.ink), glyphs.owner, glyphs.colour)[0] < _CLEAR
    unsure = shown & (partly | faint | traced | np.array([setting.unsure for setting in settings], bool)[owner])
    for chosen in _rounds(glyphs, np.flatnonzero(unsure)):
        hidden = [objects[order].handle for order in np.union1d(glyphs.owner[chosen], copy[np.isin(first, chosen)])]
        shown[chosen] = _leave_a_mark(page, frame, glyphs[chosen], partly[chosen], hidden)
    return shown


def _rounds(glyphs: Glyphs, unsure: Array) -> list[Array]:
    """Part the glyphs so that texts on top of each other are not tried together: each would answer for the other."""
    ink, owner = glyphs.ink[unsure], glyphs.owner[unsure]
    a, b = meeting(ink, ink)
    stacked = (owner[a] > owner[b]) & (shares_inside(ink[a], ink[b]).prod(axis=1) > 0.2)
    stacked |= (owner[a] > owner[b]) & (shares_inside(ink[b], ink[a]).prod(axis=1) > 0.2)
    depth = np.zeros(owner.max(initial=0) + 1, int)
    for upper, lower in sorted(set(zip(owner[a[stacked]].tolist(), owner[b[stacked]].tolist(), strict=True))):
        depth[upper] = max(depth[upper], depth[lower] + 1)
    rounds = depth[owner] % _MOST_ROUNDS
    return [unsure[rounds == number] for number in np.unique(rounds)]


def _leave_a_mark(page: pdfium.PdfPage, frame: Frame, glyphs: Glyphs, partly: Array, handles: list[int]) -> list[bool]:
    """Whether the page changes at each glyph when the objects are taken out: over half of it, if `partly` hidden."""
    boxes = np.rint(grown(glyphs.ink, 0.25)).clip(0, frame.box[2:] * 2).astype(int)
    boxes[:, :2] = np.minimum(boxes[:, :2], boxes[:, 2:] - 1).clip(0)
    corner = boxes[:, :2].min(axis=0)
    window = [*corner.tolist(), *boxes[:, 2:].max(axis=0).tolist()]
    before = draw_window(page, frame, window)
    after = draw_window(page, frame, window, handles)
    change = np.maximum(before, after) - np.minimum(before, after)
    changed = np.maximum(np.maximum(change[..., 0], change[..., 1]), change[..., 2]) >= FAINTEST
    marks = []
    for (x0, y0, x1, y1), text, part in zip((boxes - np.tile(corner, 2)).tolist(), glyphs.text, partly, strict=True):
        patch = changed[y0:y1, x0:x1]
        rows, columns = np.count_nonzero(patch.any(axis=1)), np.count_nonzero(patch.any(axis=0))
        least = (0.55 if part else 0.3) if text.isalnum() else 0.25  # a colon is mostly gap
        marks.append(rows > least * (y1 - y0) and columns > min(least, 0.45) * (x1 - x0))
    return marks


def draw_window(page: pdfium.PdfPage, frame: Frame, window: list[int], without: list[int] | None = None) -> Array:
    """Draw a box of the page's pixels, without the objects of those handles."""
    left, top, right, bottom = window
    width, height = (max(math.ceil(side), 1) for side in (right - left, bottom - top))
    for handle in without or ():
        calls.set_active(handle, False)
    try:
        with closing(pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGRx)) as bitmap:
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            raw.FPDF_RenderPageBitmap(bitmap, page, -left, -top, frame.width, frame.height, 0, 0)
            return np.array(bitmap.to_numpy())[..., :3]
    finally:
        for handle in without or ():
            calls.set_active(handle, True)
