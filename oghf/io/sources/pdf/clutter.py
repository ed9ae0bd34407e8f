"""Glyphs that show but are not the page's text: second printings, watermarks and leaders."""

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.pdf.boxes import meeting, middles, shares_inside
from oghf.io.sources.pdf.glyphs import Glyphs
from oghf.io.sources.pdf.layers import Layers

_OFFSET = 0.15  # ems between the printings of false bold, or of a shadow
_PALE = 130  # levels of contrast
_LARGE, _HUGE = 1.7, 2.5  # times the page's usual em
_DOTS = {".": 1, "·": 1, "․": 1, "∙": 1, "‥": 2, "…": 3, "⋯": 3}
_LEADER = 4  # dots: three are an ellipsis, or a missing value


def reprinted(glyphs: Glyphs) -> Array:
    """Mark each glyph that repeats an earlier one in nearly the same place."""
    kinds = 2 * np.unique(glyphs.text.astype(str), return_inverse=True)[1] + glyphs.part
    again = np.zeros(len(glyphs), bool)
    x, y = middles(glyphs.ink).T
    along, across = np.where(np.abs(np.cos(glyphs.angle)) > 0.7, (x, y), (y, x))
    band = 2 * _OFFSET * 2 ** np.ceil(np.log2(glyphs.em))
    for shift in (0, 0.5):  # near neighbours share a band in one of the two
        order = np.lexsort((along, np.floor(across / band + shift), kinds))
        a, b = order[:-1], order[1:]
        em = glyphs.em[a]
        near = np.abs(along[a] - along[b]) < np.minimum(_OFFSET * em, 0.6 * (glyphs.end - glyphs.start)[a] + 0.01)
        near &= (kinds[a] == kinds[b]) & (np.abs(across[a] - across[b]) < _OFFSET * em)
        near &= np.abs(glyphs.em[b] - em) < 0.2 * em
        groups = np.r_[0, np.cumsum(~near)][: len(order)]
        firsts = np.full(len(order), len(order))
        np.minimum.at(firsts, groups, order)
        again[order[firsts[groups] != order]] = True
    return again


def watermarks(glyphs: Glyphs, areas: Layers, rules: Array) -> Array:
    """Mark the text that is large or pale, and lies aslant or across other print. One style is judged as a whole."""
    found = np.zeros(len(glyphs), bool)
    if not len(glyphs):
        return found
    size = glyphs.em / np.median(glyphs.em)
    pale = areas.contrasts(middles(glyphs.ink), glyphs.owner, np.nan_to_num(glyphs.colour))[1] < _PALE
    pale |= (glyphs.colour.min(axis=1) > 255 - _PALE) & (glyphs.colour.min(axis=1) < 245) & (size >= _HUGE)
    aslant = np.abs(np.sin(2 * glyphs.angle)) > 0.2
    odd = np.flatnonzero(pale | aslant | (size >= _LARGE))
    styles = np.c_[glyphs.font, glyphs.em.round(), glyphs.angle.round(2), np.nan_to_num(glyphs.colour)]
    style = np.full(len(glyphs), -1)
    style[odd] = np.unique(styles[odd], axis=0, return_inverse=True)[1].ravel()
    mark, other = meeting(glyphs.ink[odd], glyphs.ink)
    mark = odd[mark]
    over = (style[mark] != style[other]) & (shares_inside(glyphs.ink[other], glyphs.ink[mark]).prod(axis=1) > 0.3)
    on_text = np.bincount(mark[over], minlength=len(glyphs))
    cores = (glyphs.ink[odd] + np.tile(middles(glyphs.ink[odd]), 2)) / 2
    on_rule = np.bincount(odd[meeting(cores, rules)[0]], minlength=len(glyphs))
    for number in range(style.max() + 1):
        members = np.flatnonzero(style == number)
        is_pale, times, crossing = pale[members].mean() > 0.5, size[members[0]], np.mean(on_text[members] > 0)
        if aslant[members[0]]:  # the heads of narrow columns are none of these
            found[members] = is_pale or times >= _LARGE or crossing > 0.3
        elif is_pale and times >= _LARGE:
            found[members] = np.mean(on_text[members] + on_rule[members] > 0) > 0.15
        elif is_pale:
            found[members] = crossing > 0.15 and np.median(glyphs.colour[members].min(axis=1)) > 255 - _PALE
        else:
            found[members] = times >= _HUGE and crossing > 0.3 and on_text[members].sum() >= 4
    return found


def leaders(glyphs: Glyphs) -> Array:
    """Mark rows of dots, spaced or not, and the short ones that end where the long ones do."""
    found = np.zeros(len(glyphs), bool)
    dots = np.flatnonzero(glyphs.among(_DOTS))
    start, end, base, em, owner = glyphs.start, glyphs.end, glyphs.base, glyphs.em, glyphs.owner
    a, b = dots[:-1], dots[1:]
    gap = start[b] - end[a]
    follows = (b == a + 1) & (np.abs(base[a] - base[b]) < 0.2 * em[a]) & (np.abs(gap) < em[a])
    if not follows.any():
        return found
    long, short = [], []
    for run in np.split(dots, np.flatnonzero(~follows) + 1):
        if len(run) > 2:
            gaps = start[run[1:]] - end[run[:-1]]
            usual, last = np.median(gaps), run[-1]
            digit = last + 1 < len(glyphs) and glyphs.text[last + 1].isdigit()
            apart = abs(gaps[-1] - usual) > 0.1 * em[last] or (owner[run[-3]] == owner[run[-2]] != owner[last])
            if digit and apart and abs(start[last + 1] - end[last]) < 0.1 * em[last]:
                run = run[:-1]  # the point of .5
            first = run[0]
            apart = abs(gaps[0] - usual) > 0.1 * em[first] or (owner[first - 1] == owner[first] != owner[run[1]])
            if first and apart and abs(start[first] - end[first - 1]) < 0.1 * em[first]:
                run = run[1:]  # the full stop of Inc.
        count = sum(_DOTS[dot] for dot in glyphs.text[run])
        if count >= _LEADER and not _is_missing_values(start[run[1:]] - end[run[:-1]], em[run[0]]):
            long.append(run)
        elif count > 1:
            short.append(run)
    ends = end[[run[-1] for run in long]]
    for run in long + [run for run in short if np.sum(np.abs(ends - end[run[-1]]) < 0.5 * em[run[0]]) >= 2]:
        found[run] = True
    return found


def _is_missing_values(gaps: Array, em: float) -> bool:
    """Whether these are the `..` or `...` of neighbouring columns."""
    wide = gaps > 0.5 * em
    return bool(wide.any() and not wide.all() and np.diff(np.flatnonzero(np.r_[True, wide, True])).max() < _LEADER)
