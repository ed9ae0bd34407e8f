"""Superscripts and tick boxes within a line. A recogniser takes them for digits, so the line is read in parts."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oghf.arrays import Array
from oghf.io.sources.scripts import raised
from oghf.text.engine import Reading
from oghf.transcription.glyphs import Glyph
from oghf.transcription.marks import BY_SHAPE, tick_box

# In heights of the glyph that a superscript follows.
RAISED = 0.34  # of its foot
SUPERSCRIPT_HEIGHTS = (0.36, 1.05)

# In heights of the line's picture.
LETTER, SPACE, MARGIN = 0.3, 0.16, 0.2

SURE_PART = 0.95
_SUPERSCRIPT = re.compile(r"[-−+(]?[0-9]{1,3}(,[0-9]{1,2})*\)?|[a-z]\)?")
_WITHIN_A_WORD = re.compile("[0-9][⁰¹²³⁴-⁹]+[0-9]|[^\\W\\d][ʰ-ˣᵃ-ᶻⁱⁿ][a-z]")
_LATIN = re.compile("[A-Za-z0-9]")
_DESCENDER = re.compile(r"[gjpqyfJQ(/\[,$]")
_HIGH_BY_NATURE = re.compile("[°º*'\"‘’“”′″™®%^†‡]")
_CHINESE_BUT_NO_BOX = re.compile("(?![口囗区凶冈図回])[\u3040-\u9fff]")


class Part(NamedTuple):
    picture: Array | None  # None for a tick box
    text: str  # what goes before its reading: a space or nothing, and the box
    high: bool = False


def parts_of(ink: Array, glyphs: Sequence[Glyph], whole: str) -> list[Part]:
    """Return no parts unless the line holds a superscript or a tick box. `whole` is how it reads in one."""
    if _CHINESE_BUT_NO_BOX.search(whole):  # their strokes are often square, or stand high
        return []
    glyphs = [glyph for glyph in glyphs if glyph.bottom < len(ink) or glyph.width < 2 * glyph.height]  # not rules
    runs: list[tuple[str, list[Glyph]]] = []  # a box, "high" or "plain"
    host = None
    for glyph in glyphs:
        if runs and glyph.left + glyph.right < 2 * max(each.right for each in runs[-1][1]):  # a tick, dot or accent
            runs[-1][1].append(glyph)
            continue
        kind = _box(ink, glyph, glyphs) or ("high" if host and _stands_high(glyph, host, glyphs) else "plain")
        if kind == "plain" and LETTER * len(ink) < glyph.height < len(ink):
            host = glyph
        if (runs and kind == runs[-1][0] and kind in ("high", "plain")) or (
            kind == "high" and not any(_is_superscript(each, host) for each in glyphs if each >= glyph)
        ):
            runs[-1][1].append(glyph)
        else:
            runs.append((kind, [glyph]))
    if all(kind == "plain" for kind, _ in runs):
        return []
    parts, end = [], np.inf
    for kind, own in runs:
        (left, top), (right, bottom) = np.min(own, axis=0)[:2], np.max(own, axis=0)[2:4]
        space, end = " " * bool(left - end > SPACE * len(ink) and kind != "high"), right
        if kind not in ("high", "plain"):
            parts.append(Part(None, space + kind))
            continue
        picture = ink[max(top - 1, 0) : bottom + 1] if kind == "high" else ink
        margin = round(MARGIN * len(picture))
        margins = ((margin * (kind == "high"),) * 2, (margin, margin))
        picture = np.pad(picture[:, max(left - 1, 0) : right + 1], margins, constant_values=255)
        parts.append(Part(picture, space, kind == "high"))
    return parts


def _box(ink: Array, glyph: Glyph, glyphs: Sequence[Glyph]) -> str | None:
    """A box stands apart, and is as high as any letter."""
    if glyph.height < 0.7 * max(other.height for other in glyphs) or not (box := tick_box(ink, glyph)):
        return None
    gaps = (max(other.left - glyph.right, glyph.left - other.right) for other in glyphs)
    return None if any(0 <= gap < 0.1 * glyph.height for gap in gaps) else box


def _stands_high(glyph: Glyph, host: Glyph, glyphs: Sequence[Glyph]) -> bool:
    middle = (glyph.left + glyph.right) / 2
    return (
        glyph.bottom < host.bottom - RAISED * host.height
        and glyph.height < SUPERSCRIPT_HEIGHTS[1] * host.height
        and not any(other.left < middle < other.right and other.bottom > glyph.bottom for other in glyphs)
    )


def _is_superscript(glyph: Glyph, host: Glyph | None) -> bool:
    """A hyphen stands high too, but is neither as tall nor as high as a letter."""
    return (
        host is not None
        and glyph.height > SUPERSCRIPT_HEIGHTS[0] * host.height
        and glyph.top < host.top + 0.12 * host.height
        and glyph.bottom < host.bottom - RAISED * host.height
        and -0.15 * host.height < glyph.left - host.right < 2 * host.height
        and 0.28 < glyph.width / glyph.height < 2.5  # not the remains of a rule
    )


def joined_parts(parts: Sequence[Part], readings: Sequence[Reading], whole: Reading) -> Reading:
    """`readings` are those of the parts with pictures. Where they make no sense, the `whole` reading stands."""
    read, text, flags = iter(readings), "", []
    for part in parts:
        own = "" if part.picture is None else next(read).text
        if part.high and not _SUPERSCRIPT.fullmatch(own := _flat(own)):
            return whole
        if part.high and own[0].isalpha() and _DESCENDER.search(text[-3:]):  # any letter stands high beside those
            return whole
        text += part.text + (raised(own) if part.high else own)
        flags += [part.high] * len(_flat(own))
    if _WITHIN_A_WORD.search(text):  # a broken or tilted letter
        return whole
    score = min((reading.score for reading in readings), default=BY_SHAPE)
    if any(part.picture is None for part in parts):
        a_letter = whole.score >= SURE_PART and len(_LATIN.findall(whole.text)) > len(_LATIN.findall(text))  # a bold D
        return whole if a_letter else Reading(text, min(score, BY_SHAPE))
    if _flat(text).lower() == _flat(whole.text).lower() and len(flags) == len(whole.text.replace(" ", "")):
        high = iter(flags)
        text = "".join("\0" + raised(each) if each != " " and next(high) else each for each in whole.text)
        return Reading(re.sub(" ?\0", "", text), max(score, whole.score))
    # The whole reading may have lost the mark, or mistaken it, but must agree on the rest.
    plain = "".join(each for each, high in zip(_flat(text), flags, strict=False) if not high)
    rest = iter(_flat(whole.text))
    agreed = all(each in rest for each in plain) and len(_flat(whole.text)) <= len(flags)
    return Reading(text, score) if agreed and score >= SURE_PART and not _HIGH_BY_NATURE.search(whole.text) else whole


def _flat(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace(" ", "").replace("−", "-")
