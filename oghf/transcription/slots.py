"""From lines to the texts of cells, the same for ruled cells and for text pieces."""

import re
import string
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from oghf.document import SURE_TEXT
from oghf.io.sources.words import Word
from oghf.text.engine import Reading
from oghf.transcription.column_kinds import DIGIT, LETTER, NUMBER, Column, Kind, column_kinds
from oghf.transcription.foreign import foreign_lines
from oghf.transcription.glyphs import Glyph
from oghf.transcription.insets import joined_parts, parts_of
from oghf.transcription.lines import Line, Recogniser
from oghf.transcription.marks import lone_mark, stands_out, trimmed
from oghf.transcription.page_words import join_words
from oghf.transcription.scores import Signs, probability_right

# Scores of the engine.
CERTAIN = 0.98  # a second reading would add nothing
SURE = 0.9
DIRT = 0.55  # faint ink that reads less surely is no text
FITTING = 0.2  # of the best reading's score: enough for another that is of its column's kind

GUESSED = 0.9 * SURE_TEXT  # the highest score of a reading that the engine did not choose freely
FOREIGN = 0.3  # and of a line in a script that it cannot read
BLANKED = 0.85  # the score of a cell that held only dirt

WORD, SLIVER = 2.0, 0.25  # widths of a line, in its heights

_STROKES = "_-—|/\\.,'`~ "  # as which the remains of a rule are read
_LATIN = string.ascii_letters + string.digits + string.punctuation + " €£"
_CHINESE = re.compile("[\u3040-\u9fff]")
_NO_TEXT = re.compile(r"(?: ?[.·…]){4,} ?|^\| ?(?=.)|(?<=.) ?\|$")  # leaders, and a rule at either end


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


@dataclass(eq=False)
class _Read:
    """What is known of one line so far."""

    line: Line
    glyphs: list[Glyph]
    reading: Reading
    by_shape: bool = False
    views: list[Reading] = field(default_factory=list)  # the engine's free readings of all of it
    kind: Kind | None = None
    most: float = 1.0  # that its score may be

    @property
    def misfit(self) -> bool:
        return self.kind is not None and not self.kind.fits(self.reading.text)


def read_slots(slots: Sequence[Slot], recogniser: Recogniser) -> Texts:
    """Each step gives the engine all of its lines in one call."""
    cells = _read_best_cut(slots, recogniser)
    reads = [read for cell in cells for read in cell if not read.by_shape]
    foreign = _mark_foreign(reads)
    legible = [read for read in reads if read.most > FOREIGN]
    _set_kinds(slots, cells)
    default = bool(reads) and recogniser.is_default
    if default:
        _read_again(legible, recogniser)
    _read_insets(legible, recogniser)
    _fit_to_kinds(legible, recogniser)
    _drop_stray_chinese(legible, slots, recogniser)
    kept = [[read for read in cell if not _is_dirt(read, cell)] for cell in cells]
    signs = [_signs(cell) if default else None for cell in kept]
    readings = [_joined(*each) for each in zip(slots, kept, signs, strict=True)]
    return Texts(readings, foreign, signs)


def _read_best_cut(slots: Sequence[Slot], recogniser: Recogniser) -> list[list[_Read]]:
    """Another cut must be sure, and must not have become so by leaving text out."""
    cells = _read_first([slot.lines for slot in slots], recogniser)
    others = [(at, cut()) for at, slot in enumerate(slots) if _least(cells[at]) < SURE for cut in slot.others]
    for (at, _), cell in zip(others, _read_first([lines for _, lines in others], recogniser), strict=True):
        if _least(cell) > max(SURE, _least(cells[at]) + 0.05) and _sure_letters(cell) > _sure_letters(cells[at]):
            cells[at] = cell
    return cells


def _least(cell: Sequence[_Read]) -> float:
    return min((read.reading.score for read in cell), default=1.0)


def _sure_letters(cell: Sequence[_Read]) -> int:
    return sum(len(read.reading.text) for read in cell if read.reading.score >= SURE and not read.by_shape)


def _read_first(cells: Sequence[Sequence[Line]], recogniser: Recogniser) -> list[list[_Read]]:
    def looked_at(line: Line) -> _Read:
        line, glyphs = trimmed(line)
        mark = lone_mark(line.ink, glyphs)
        return _Read(line, glyphs, mark or Reading("", 0.0), by_shape=mark is not None)

    found = [[looked_at(line) for line in lines] for lines in cells]
    reads = [read for cell in found for read in cell if not read.by_shape]
    for read, reading in zip(reads, recogniser.first([read.line for read in reads]), strict=True):
        read.reading = _tidied(reading)
        read.views.append(read.reading)
    return found


def _tidied(reading: Reading) -> Reading:
    return Reading(_NO_TEXT.sub(" ", reading.text).strip(), reading.score)


def _mark_foreign(reads: Sequence[_Read]) -> bool:
    """Dirt reads as badly as another script does, so faint lines have no say."""
    aspects = {read: read.line.ink.shape[1] / len(read.line.ink) for read in reads}
    clear = [read for read in reads if not read.line.faint]
    unread = list(compress(clear, foreign_lines([read.reading for read in clear], [aspects[read] for read in clear])))
    if unread:
        unread += [read for read in reads if read.line.faint and aspects[read] > WORD and read.reading.score < SURE]
    for read in unread:
        read.most = FOREIGN
    return bool(unread)


def _set_kinds(slots: Sequence[Slot], cells: Sequence[Sequence[_Read]]) -> None:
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


def _read_again(reads: Sequence[_Read], recogniser: Recogniser) -> None:
    unsure = [read for read in reads if read.reading.score < CERTAIN or _is_odd(read)]
    for read, reading in zip(unsure, recogniser.second([read.line for read in unsure]), strict=True):
        read.views.append(_tidied(reading))
        read.reading = max(
            read.views, key=lambda view: view.score * (1 if read.kind and read.kind.fits(view.text) else 0.6)
        )


def _is_odd(read: _Read) -> bool:
    """Nearly of its column's kind. A word among numbers is not odd, nor is 12 among digits."""
    text = read.reading.text
    nearly = 2 * sum(map(str.isdigit, text)) >= len(text) or len(text) == 1
    return read.misfit and nearly and not (read.kind is DIGIT and text.isdecimal())


def _read_insets(reads: Sequence[_Read], recogniser: Recogniser) -> None:
    parted = [(read, parts) for read in reads if (parts := parts_of(read.line.ink, read.glyphs, read.reading.text))]
    pictures = [[part.picture for part in parts if part.picture is not None] for _, parts in parted]
    readings = iter(recogniser.read([picture for some in pictures for picture in some]))
    for (read, parts), some in zip(parted, pictures, strict=True):
        joined = joined_parts(parts, [next(readings) for _ in some], read.reading)
        if joined is not read.reading:
            read.reading, read.views, read.kind = joined, [joined], None


def _fit_to_kinds(reads: Sequence[_Read], recogniser: Recogniser) -> None:
    again = defaultdict(list)
    for read in reads:
        if read.kind is None or not read.misfit:
            continue
        text, score = read.reading
        guess = read.kind.of_lookalike(text)
        if score < CERTAIN or " " in text:
            guess = read.kind.repunctuated(guess)
        if guess != text:
            read.reading, read.most = Reading(guess, score), GUESSED
        elif score < SURE:
            again[read.kind.alphabet].append(read)
    for alphabet, some in again.items():
        for read, forced in zip(some, recogniser.first([read.line for read in some], alphabet), strict=True):
            free = read.reading
            if read.kind in (DIGIT, LETTER):  # a blot that is as dark as the print is one, however badly it reads
                fitting = read.kind.fits(forced.text) and not (len(free.text) > 1 and free.text.isdecimal())
                fitting &= forced.score > FITTING * free.score or (not read.line.faint and free.score < DIRT)
            else:
                fitting = NUMBER.fits(forced.text) and len(forced.text) >= len(free.text.replace(" ", ""))
                fitting &= forced.score > FITTING * free.score
            if fitting and forced.text != free.text:
                read.reading, read.most = forced, GUESSED


def _drop_stray_chinese(reads: Sequence[_Read], slots: Sequence[Slot], recogniser: Recogniser) -> None:
    """Among thousands of characters, some are like any speck."""
    sure = [read.reading.text for read in reads if read.reading.score >= SURE and not read.line.faint]
    if any(map(_CHINESE.search, [*sure, *(word.text for slot in slots for word in slot.words)])):
        return
    strays = [read for read in reads if len(_CHINESE.findall(read.reading.text)) == 1]
    for read, latin in zip(strays, recogniser.first([read.line for read in strays], _LATIN), strict=True):
        without = Reading(_CHINESE.sub("", read.reading.text).strip(), 0.0)
        likely = latin.score > FITTING * read.reading.score and not _CHINESE.search(latin.text)
        read.reading, read.most = latin if likely else without, GUESSED


def _is_dirt(read: _Read, cell: Sequence[_Read]) -> bool:
    (text, score), (left, top, right, bottom), faint = read.reading, read.line.box, read.line.faint
    beside_text = any(other is not read and other.reading.text and not other.by_shape for other in cell)
    if read.by_shape:
        doubtful = beside_text or text == "." or not stands_out(read.line.ink, read.glyphs)
        return not text or (faint and doubtful) or (text == "." and (len(cell) > 1 or read.kind is DIGIT))
    if read.most == FOREIGN:
        return False
    if faint:
        return score < (SURE if beside_text or read.misfit else DIRT)
    of_a_rule = (bool(text) and not text.strip(_STROKES)) or right - left < SLIVER * (bottom - top)
    return beside_text and of_a_rule and score < GUESSED


def _signs(cell: Sequence[_Read]) -> Signs | None:
    reads = [read for read in cell if not read.by_shape]
    if not reads:
        return None
    return Signs.of(
        text="".join(read.reading.text for read in reads),
        best=_least(reads),
        worst=min(view.score for read in reads for view in read.views),
        disputed=any(len({view.text.replace(" ", "") for view in read.views}) > 1 for read in reads),
        odd=any(map(_is_odd, reads)),
        fitting=all(read.kind is not None and not read.misfit for read in reads),
        faint=any(read.line.faint for read in reads),
    )


def _joined(slot: Slot, cell: Sequence[_Read], signs: Signs | None) -> Reading:
    words = [*slot.words, *(Word(read.reading.text, read.line.box, read.line.turns) for read in cell)]
    scores = [min(read.most, read.reading.score if read.by_shape or not signs else 1.0) for read in cell]
    if signs:
        scores.append(probability_right(signs))
    score = min(scores, default=BLANKED if slot.lines else 1.0)
    return Reading(join_words([word for word in words if word.text]), float(score))
