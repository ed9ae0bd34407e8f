"""The regions of a page that must be read from pixels."""

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import as_boxes, groups_of, grown, hulls, meeting, middles, sizes
from oghf.io.sources.pdf.drawing import Drawing
from oghf.io.sources.pdf.objects import Frame

_NARROWEST, _SMALLEST = 20, 6000  # points and square points: less is an icon or a logo
_LETTER_HEIGHTS = 2.5, 40  # points
_FEWEST_LETTERS = 20  # outlines on a page: fewer are a logo or a chart's markers


def large_rasters(drawing: Drawing, frame: Frame) -> Array:
    boxes = _united(as_boxes(drawing.rasters), frame.scale)  # a scan may be stored in strips
    extent = sizes(boxes)
    large = (extent.min(axis=1) >= _NARROWEST * frame.scale) & (extent.prod(axis=1) >= _SMALLEST * frame.scale**2)
    return boxes[large | (extent.prod(axis=1) > frame.width * frame.height / 4)]


def regions_to_read(rasters: Array, drawing: Drawing, unread: Array, known: int, frame: Frame) -> Array:
    """`unread` are the boxes of words without a meaning, and `known` counts the characters that have one."""
    letters = _outlined_letters(as_boxes([paint.box for paint in drawing.outlines]), frame.scale)
    if len(letters) > known or sizes(unread).max(axis=1).sum() > known * 5 * frame.scale:
        return as_boxes(frame.box)
    boxes = np.vstack([rasters, grown(np.vstack([letters, unread]), frame.scale)])
    return _united(boxes, 2 * frame.scale).clip(0, frame.box[2:] * 2)


def _outlined_letters(outlines: Array, scale: float) -> Array:
    """Return the small shapes that stand in lines with others of various sizes."""
    extent = sizes(outlines).max(axis=1)
    letters = outlines[(extent >= _LETTER_HEIGHTS[0] * scale) & (extent <= _LETTER_HEIGHTS[1] * scale)]
    if len(letters) < _FEWEST_LETTERS:
        return letters[:0]
    extent = sizes(letters)
    a, b = meeting(grown(letters, extent[:, 1:] * (0.4, 0)), letters)
    # Neighbours in a word share a baseline, and do not overlap as the markers of a plot do.
    beside = (middles(letters)[b, 0] > letters[a, 2]) & (np.abs(letters[a, 3] - letters[b, 3]) < 0.06 * extent[a, 1])
    unlike = np.abs(extent[a] - extent[b]).max(axis=1) > 0.02 * extent[a, 1]
    if len(np.unique(a[beside & unlike])) < max(_FEWEST_LETTERS / 2, 0.15 * len(letters)):
        return letters[:0]
    return letters


def _united(boxes: Array, reach: float) -> Array:
    while len(boxes) > 1:
        united = hulls(boxes, groups_of(len(boxes), *meeting(grown(boxes, reach), boxes)))
        if len(united) == len(boxes):
            break
        boxes = united
    return boxes
