"""From lines to the texts of cells, the same for ruled cells and for text pieces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from statistics import fmean
from typing import NamedTuple

from oghf.io.sources.words import Word
from oghf.text.engine import Reading
from oghf.transcription.column_kinds import Column, column_kinds
from oghf.transcription.foreign import foreign_lines
from oghf.transcription.lines import Line, Recogniser
from oghf.transcription.marks import lone_mark, trimmed
from oghf.transcription.page_words import join_words
from oghf.transcription.revising import (
    FOREIGN,
    GUESSED,
    SURE,
    Read,
    drop_stray_chinese,
    fit_to_kinds,
    is_dirt,
    is_odd,
    read_again,
    read_insets,
    tidied,
)
from oghf.transcription.scores import Signs, probability_right

BLANKED = 0.85  # the score of a cell that held only dirt, unless that is as long as a word
WORD = 2.0  # the width of such a line, in its heights


@dataclass(eq=False)
class Slot:
    """A cell or a caption."""

    lines: Sequence[Line] = ()
    words: Sequence[Word] = ()  # a PDF's own
    column: Column | None = None
    others: list[Callable[[], Sequence[Line]]] = field(default_factory=list)  # other cuts, for when these read badly


class Texts(NamedTuple):
    readings: list[Reading]  # for each slot
    foreign: bool  # some are in a script that the engine cannot read
    signs: list[Signs | None]  # what each score was worked out from, where the default engine read the text


def read_slots(slots: Sequence[Slot], recogniser: Recogniser) -> Texts:
    """Each step gives the engine all of its lines in one call."""
    cells = _read_best_cut(slots, recogniser)
    reads = [read for cell in cells for read in cell if not read.by_shape]
    foreign = _mark_foreign(reads)
    legible = [read for read in reads if read.most > FOREIGN]
    _set_kinds(slots, cells)
    default = bool(reads) and recogniser.is_default
    if default:
        read_again(legible, recogniser)
    read_insets(legible, recogniser)
    fit_to_kinds(legible, recogniser)
    drop_stray_chinese(legible, [word.text for slot in slots for word in slot.words], recogniser)
    kept = [[read for read in cell if not is_dirt(read, cell)] for cell in cells]
    usual = fmean([read.views[0].score for cell in kept for read in cell if read.views] or [1.0])
    signs = [_signs(cell, usual) if default else None for cell in kept]
    readings = [_joined(*each) for each in zip(slots, kept, signs, strict=True)]
    return Texts(readings, foreign, signs)


def _read_best_cut(slots: Sequence[Slot], recogniser: Recogniser) -> list[list[Read]]:
    """Another cut must be sure, and must not have become so by leaving text out."""
    cells = _read_first([slot.lines for slot in slots], recogniser)
    others = [(at, cut()) for at, slot in enumerate(slots) if _least(cells[at]) < SURE for cut in slot.others]
    for (at, _), cell in zip(others, _read_first([lines for _, lines in others], recogniser), strict=True):
        if _least(cell) > max(SURE, _least(cells[at]) + 0.05) and _sure_letters(cell) > _sure_letters(cells[at]):
            cells[at] = cell
    return cells


def _least(cell: Sequence[Read]) -> float:
    return min((read.reading.score for read in cell), default=1.0)


def _sure_letters(cell: Sequence[Read]) -> int:
    return sum(len(read.reading.text) for read in cell if read.reading.score >= SURE and not read.by_shape)


def _read_first(cells: Sequence[Sequence[Line]], recogniser: Recogniser) -> list[list[Read]]:
    def looked_at(line: Line) -> Read:
        line, glyphs = trimmed(line)
        mark = lone_mark(line.ink, glyphs)
        return Read(line, glyphs, mark or Reading("", 0.0), by_shape=mark is not None)

    found = [[looked_at(line) for line in lines] for lines in cells]
    reads = [read for cell in found for read in cell if not read.by_shape]
    for read, reading in zip(reads, recogniser.first([read.line for read in reads]), strict=True):
        read.reading = tidied(reading)
        read.views.append(read.reading)
    return found


def _mark_foreign(reads: Sequence[Read]) -> bool:
    """Dirt reads as badly as another script does, so faint lines have no say."""
    aspects = {read: read.line.ink.shape[1] / len(read.line.ink) for read in reads}
    clear = [read for read in reads if not read.line.faint]
    unread = list(compress(clear, foreign_lines([read.reading for read in clear], [aspects[read] for read in clear])))
    if unread:
        unread += [read for read in reads if read.line.faint and aspects[read] > WORD and read.reading.score < SURE]
    for read in unread:
        read.most = FOREIGN
    return bool(unread)


def _set_kinds(slots: Sequence[Slot], cells: Sequence[Sequence[Read]]) -> None:
    """A cell of several lines has a say in its column's kind, but is not held to it."""
    values = []
    for slot, cell in zip(slots, cells, strict=True):
        texts = [read.reading.text for read in cell if not read.by_shape and read.reading.score >= SURE]
        if slot.column and (text := " ".join([*(word.text for word in slot.words), *texts])):
            values.append((slot.column, text))
    kinds = column_kinds(values, (slot.column for slot in slots if slot.column))
    for slot, cell in zip(slots, cells, strict=True):
        if slot.column and not slot.words and sum(not (read.line.faint or read.by_shape) for read in cell) < 2:
            for read in cell:
                read.kind = kinds[slot.column]


def _signs(cell: Sequence[Read], usual: float) -> Signs | None:
    reads = [read for read in cell if not read.by_shape]
    if not reads:
        return None
    return Signs.of(
        text="".join(read.reading.text for read in reads),
        best=_least(reads),
        worst=min(view.score for read in reads for view in read.views),
        disputed=any(read.disputed for read in reads),
        support=min(read.support(read.reading) / len(read.views) for read in reads),
        usual=usual,
        odd=any(map(is_odd, reads)),
        fitting=all(read.kind is not None and not read.misfit for read in reads),
        faint=any(read.line.faint for read in reads),
    )


def _joined(slot: Slot, cell: Sequence[Read], signs: Signs | None) -> Reading:
    words = [*slot.words, *(Word(read.reading.text, read.line.box, read.line.turns) for read in cell)]
    scores = [min(read.most, read.reading.score if read.by_shape or not signs else 1.0) for read in cell]
    if signs:
        scores.append(probability_right(signs))
    wordlike = any(line.ink.shape[1] > WORD * len(line.ink) and line.faint for line in slot.lines)
    score = min(scores, default=GUESSED if wordlike else BLANKED if slot.lines else 1.0)
    return Reading(join_words([word for word in words if word.text]), float(score))
